#include "app/output/folder_lock.h"
#include "app/output/progress_line.h"
#include "app/output/signals.h"
#include "app/simulate/checkpoints.h"
#include "app/simulate/memory.h"
#include "app/simulate/plane_wave.h"
#include "app/simulate/snapshots.h"
#include "base/communication.h"
#include "base/parallel.h"
#include "base/text.h"
#include "simulation/stepper.h"

#include <csignal>
#include <iostream>
#include <numeric>

namespace tetwave::app {

using namespace internal;

namespace {

/// Of the slowest rank.
class Stopwatch {
public:
  double seconds() const { return max_over(MPI_COMM_WORLD, wall_seconds() - start); }

private:
  double start = wall_seconds();
};

struct March {
  /// Spent on steps alone.
  double seconds = 0;
  /// That stopped it early, or 0.
  int signal = 0;
};

March march(Simulation<3> &simulation, Snapshots &snapshots, Checkpoints &checkpoints,
            ProgressLine &line) {
  // mpirun kills its ranks a second after it has passed SIGTERM on, so look for signals often.
  constexpr double seconds_between_looks = 0.05;
  const std::uint64_t last = simulation.n_steps();
  std::uint64_t stride = 1;
  March result;
  snapshots.write_if_due();
  for (std::uint64_t done = simulation.n_steps_done(); done < last && result.signal == 0;) {
    const std::uint64_t count = std::min({stride, snapshots.next_step() - done,
                                          checkpoints.next_step(done, simulation.step()) - done});
    const Stopwatch watch;
    simulation.advance(count);
    const double seconds = watch.seconds();
    result.seconds += seconds;
    stride = static_cast<std::uint64_t>(
        std::clamp(static_cast<double>(count) * seconds_between_looks / seconds, 1.0,
                   2 * static_cast<double>(stride)));
    done = simulation.n_steps_done();
    snapshots.write_if_due();
    checkpoints.save_if_due(simulation);
    line.update("stepping", static_cast<double>(done) / static_cast<double>(last));
    if (done < last)
      result.signal = static_cast<int>(max_over(MPI_COMM_WORLD, HeldSignals::take()));
  }
  return result;
}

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
  const double bytes = expected_memory(job.setup, simulation.n_components(),
                                       static_cast<double>(job.mesh.n_cells()));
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

void add_l2_error(Report &report, Json &summary, const Job &job, const Simulation<3> &simulation,
                  const Value &key) {
  const double error = key.blame([&] {
    return simulation.l2_distance(
        [&](const Coordinates<3> &x) { return job.exact_solution(x, simulation.time()); });
  });
  summary["l2_error"] = error;
  summary["l2_norm"] = simulation.l2_distance({});
  report.conclusion.push_back(
      fmt::format("The L2 error at time {:g} is {:.4g}.", simulation.time(), error));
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
  for (const std::string &note : job.mesh.notes())
    line.note(note);
  std::optional<PlaneWaveCheck> check;
  if (!parameters["Plane wave/Wavelengths"].empty())
    check.emplace(parameters, job);

  Simulation<3> simulation(job.mesh, job.setup, [&](const std::string &stage, double done) {
    line.update(stage, done);
  });
  if (checkpoints.resume(simulation))
    line.note(fmt::format("Resuming at step {}", simulation.n_steps_done()));
  else if (options.resume)
    line.note("There is no checkpoint, so the run starts from the beginning.");
  const Stopwatch checking;
  for (const Warning &warning : simulation.warnings())
    if (warning.kind != "unresolved-source" ||
        job.choice_summary.is_null()) // Tolerance has a closer estimate
      parameters.warnings.add(warning);
  std::vector<std::string> notes = job.mesh.notes();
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
    line.note(fmt::format("Expected time: {} of steps.",
                          describe_duration(summary["choice"]["expected_seconds"])));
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

  Snapshots snapshots(simulation, job.snapshot_interval, options.output);
  const auto [seconds, signal] = march(simulation, snapshots, checkpoints, line);
  if (signal != 0) {
    const bool is_saved = checkpoints.save(simulation);
    parameters.warnings.add(
        {"interrupted",
         fmt::format("Signal {} stopped the run at step {} of {}, and the traces end there. Add "
                     "--resume to go on from {}.",
                     signal, simulation.n_steps_done(), simulation.n_steps(),
                     is_saved ? "that step" : "an earlier checkpoint, if there is one")});
  }
  report.conclusion.insert(report.conclusion.begin(),
                           fmt::format("{} took {}, after {} of set-up. The stable step is {:.4g}.",
                                       size, describe_duration(seconds),
                                       describe_duration(summary["seconds_setup"]),
                                       simulation.stable_step()));
  parameters.warnings.add(simulation.warnings_of_run());
  const Traces traces = simulation.traces(0);
  const std::vector<double> memories = peak_memories();
  summary.update({{"complete", signal == 0},
                  {"seconds_stepping", seconds},
                  {"seconds_checkpoints", checkpoints.seconds()},
                  {"end_time", simulation.time()},
                  {"peak_memory_bytes", std::accumulate(memories.begin(), memories.end(), 0.0)},
                  {"peak_memory_bytes_by_rank", memories}});
  if (check && signal == 0)
    check->finish(simulation.traces(), report, summary);
  if (job.exact_solution && signal == 0)
    add_l2_error(report, summary, job, simulation, parameters["Output/Exact solution"]);
  on_first_rank(MPI_COMM_WORLD, [&] {
    add_simulation_results(report, summary, job, simulation, traces);
    report.conclusion.insert(report.conclusion.end(), notes.begin(), notes.end());
    report.parameters = parameters.print(false);
    report.warnings = parameters.warnings.all();
    report.add_json("summary.json", summary);
    report.save(options.output, "simulate");
    line.note("");
    std::cout << report.as_text() << "Results are in " << (options.output / "report.html").string()
              << std::endl;
  });
  if (signal == 0)
    snapshots.finish();
  HeldSignals::take(); // all is saved, so a late signal has nothing to stop
  if (signal != 0)
    throw Interrupted{signal};
}

} // namespace tetwave::app
