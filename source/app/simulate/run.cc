#include "app/output/folder_lock.h"
#include "app/output/signals.h"
#include "app/simulate/memory.h"
#include "app/simulate/run_shot.h"
#include "base/files.h"
#include "base/text.h"
#include "simulation/boundaries/pml.h"
#include "simulation/stepper.h"

#include <csignal>
#include <iostream>
#include <numeric>

namespace tetwave::app {

using namespace internal;

namespace {

/// Times a few steps, which leaves the simulation unfit for a run.
void print_forecast(Simulation<3> &simulation, const Job &job, double setup_seconds) {
  const std::uint64_t n_left = simulation.n_steps() - simulation.n_steps_done();
  double least = n_left > 0 ? 1e100 : 0;
  const Stopwatch all;
  for (unsigned k = 0; k < n_left && (k < 3 || all.seconds() < 0.1); ++k) {
    const Stopwatch watch;
    simulation.advance();
    least = std::min(least, watch.seconds());
  }
  double bytes = expected_memory(job.setup, simulation.n_components(),
                                 static_cast<double>(job.mesh.n_cells()));
  // The estimate knows no perfectly matched layer, fault or large survey, but they are all here.
  const std::vector<double> peaks = peak_memories();
  constexpr double shared_libraries = 1.3e8;
  bytes = std::max(bytes, std::accumulate(peaks.begin(), peaks.end(), 0.0) -
                              shared_libraries * static_cast<double>(peaks.size() - 1));
  if (rank_in(MPI_COMM_WORLD) == 0)
    std::cout << fmt::format(
        "Expected memory: {}. Expected time: {} of steps, after {} of set-up.\n",
        describe_bytes(bytes), describe_duration(least * static_cast<double>(n_left)),
        describe_duration(setup_seconds));
}

/// From the energy, which costs one step, or before the first step one application.
double expected_seconds(const Simulation<3> &simulation, const Job &job) {
  const Stopwatch watch;
  simulation.energy();
  const unsigned n_stages = time_scheme(job.setup.method, job.setup.time.order).n_stages();
  return watch.seconds() * (simulation.n_steps_done() == 0 ? n_stages : 1) *
         static_cast<double>(simulation.n_steps() - simulation.n_steps_done());
}

std::string describe_local_steps(const std::vector<std::uint64_t> &levels) {
  if (levels.empty())
    return "Local steps would save too little here, so all cells take the same step.";
  return fmt::format("{} cells take local steps; the stiffest {} take {} for each step.",
                     levels.front(), levels.back(), 1U << levels.size());
}

std::filesystem::path folder_of(std::size_t shot) {
  return fmt::format("shot-{:04}", shot + 1);
}

/// Whether the folder has the whole results of these parameters.
bool is_finished(const std::filesystem::path &folder, const std::string &parameters) {
  bool is_there = false;
  on_first_rank(MPI_COMM_WORLD, [&] {
    is_there = is_plain_file(folder / "summary.json") &&
               is_plain_file(folder / "parameters-used.prm") &&
               read_bytes(folder / "parameters-used.prm", max_text_bytes) == parameters &&
               parse_json(read_text(folder / "summary.json")).value("complete", false);
  });
  return any_of_ranks(MPI_COMM_WORLD, is_there);
}

void run_shots(Run run, const RunOptions &options) {
  const std::vector<Source<3>> sources = run.job.setup.sources;
  Table table{"shots",
              "Shots",
              {{"folder", "where its report and traces are"},
               {"source", "the section, and the point of its file"}},
              {}};
  Json list = Json::array();
  for (std::size_t k = 0; k < run.job.shots.size(); ++k) {
    const Shot &shot = run.job.shots[k];
    RunOptions own = options;
    own.output /= folder_of(k);
    table.rows.push_back({folder_of(k).string(), shot.name});
    list.push_back({{"folder", folder_of(k).string()}, {"source", shot.name}});
    if (options.resume && is_finished(own.output, run.parameters.print(false)))
      continue;
    run.line.note(fmt::format("Shot {} of {}: {}", k + 1, run.job.shots.size(), shot.name));
    std::optional<FolderLock> lock;
    on_first_rank(MPI_COMM_WORLD, [&] { lock.emplace(own.output); });
    Checkpoints checkpoints(run.parameters, own);
    run.simulation.begin_shot(shot.sources);
    if (checkpoints.resume(run.simulation))
      run.line.note(fmt::format("Resuming at step {}", run.simulation.n_steps_done()));
    run.job.setup.sources.clear();
    for (const std::size_t index : shot.sources)
      run.job.setup.sources.push_back(sources[index]);
    run.report.title = fmt::format("Shot {}", k + 1);
    run_shot(run, checkpoints, own.output, static_cast<unsigned>(k + 1), shot.origin_time);
  }
  on_first_rank(MPI_COMM_WORLD, [&] {
    Report &report = run.report;
    report.title = "Simulation";
    report.add(table);
    report.conclusion.insert(
        report.conclusion.begin(),
        fmt::format("{} shots shared the set-up of {}.", list.size(), run.size));
    report.parameters = run.parameters.print(false);
    report.warnings = run.parameters.warnings.all();
    run.summary.update({{"complete", true}, {"shots", list}});
    report.add_json("summary.json", run.summary);
    report.save(options.output, "simulate");
  });
}

} // namespace

void run_simulate(Parameters &parameters, const RunOptions &options) {
  const Stopwatch clock;
  const HeldSignals early_request({SIGUSR1});
  ProgressLine line(rank_in(MPI_COMM_WORLD) == 0);
  Job job(parameters);
  job.setup.n_threads = options.n_threads;
  for (const std::string &sentence : job.choice)
    line.note(sentence);
  parameters.warnings.add(job.mesh.warnings());
  std::optional<FolderLock> lock;
  on_first_rank(MPI_COMM_WORLD, [&] { lock.emplace(options.output); });
  Checkpoints checkpoints(parameters, options);
  std::vector<std::string> notes = job.mesh.notes();
  notes.insert(notes.end(), parameters.notes.begin(), parameters.notes.end());
  for (const std::string &note : notes)
    line.note(note);
  parameters["Output/Frames"].integer(0, max_frames);
  const bool has_shots = parameters["Shots"].flag();
  if (has_shots && (job.shots.empty() || job.setup.initial_value || job.setup.initial_velocity ||
                    job.exact_solution || !job.reference.empty()))
    parameters["Shots"].fail(
        "they need sources, and take no initial condition, exact solution or reference file");
  TraceOutput output(parameters, job, job.setup.sampling_interval);
  std::optional<PlaneWaveCheck> check;
  if (!parameters["Plane wave/Wavelengths"].empty())
    check.emplace(parameters, job);

  Simulation<3> simulation(job.mesh, job.setup, [&](const std::string &stage, double done) {
    line.update(stage, done);
  });
  if (job.setup.sampling_interval == 0)
    output = TraceOutput(parameters, job, simulation.step());
  if (!has_shots && checkpoints.resume(simulation))
    line.note(fmt::format("Resuming at step {}", simulation.n_steps_done()));
  else if (options.resume && !has_shots)
    line.note("There is no checkpoint, so the run starts from the beginning.");
  const Stopwatch checking;
  for (const Warning &warning : simulation.warnings())
    if (warning.kind != "unresolved-source" ||
        job.choice_summary.is_null()) // Tolerance has a closer estimate
      parameters.warnings.add(warning);
  for (const std::string &note : simulation.notes())
    line.note(notes.emplace_back(note));
  Json summary{{"method", job.setup.method.name()},
               {"model", job.model},
               {"cells", job.mesh.n_cells()},
               {"unknowns", simulation.n_unknowns()},
               {"dt", simulation.step()},
               {"stable_dt", simulation.stable_step()},
               {"steps", simulation.n_steps()},
               {"ranks", n_ranks(MPI_COMM_WORLD)},
               {"notes", notes},
               {"seconds_setup", clock.seconds()},
               {"seconds_checks", checking.seconds()}};

  const HeldSignals requests({SIGINT, SIGTERM});
  const std::string size = fmt::format(
      "{} on {} cells: {} unknowns, {} steps of {:.4g}", job.setup.method.name(),
      job.mesh.n_cells(), simulation.n_unknowns(), simulation.n_steps(), simulation.step());
  line.note(size);
  if (!job.choice_summary.is_null() && !options.check) {
    summary["choice"] = job.choice_summary;
    summary["choice"]["expected_seconds"] = expected_seconds(simulation, job);
    const bool has_memory =
        asks_for_pml(job.setup.boundaries) || !simulation.quality_curves().empty();
    line.note(fmt::format(
        "Expected time: {} of steps{}.", describe_duration(summary["choice"]["expected_seconds"]),
        has_memory ? ", and more for the perfectly matched layer or attenuation" : ""));
  }
  Report report;
  report.title = "Simulation";
  add_predicted_errors(report, summary, simulation.predicted_errors());
  add_quality_curves(report, summary, simulation.quality_curves());
  if (job.setup.time.local_steps) {
    summary["local_step_levels"] = simulation.local_step_levels();
    report.conclusion.push_back(describe_local_steps(simulation.local_step_levels()));
  }
  if (options.check) {
    if (rank_in(MPI_COMM_WORLD) == 0)
      std::cout << report.as_text();
    print_forecast(simulation, job, summary["seconds_setup"]);
    return;
  }
  for (const std::string &paragraph : report.conclusion)
    line.note(paragraph);
  report.conclusion.insert(report.conclusion.begin(), job.choice.begin(), job.choice.end());
  if (options.strict)
    parameters.warnings.refuse_any();

  const Run run{parameters, job,     simulation, line, output, check ? &*check : nullptr,
                report,     summary, size};
  if (has_shots)
    run_shots(run, options);
  else
    run_shot(run, checkpoints, options.output, 1,
             job.shots.empty() ? std::nullopt : job.shots[0].origin_time);
  HeldSignals::take(); // all is saved, so a late signal has nothing to stop
}

} // namespace tetwave::app
