#include "app/simulate/one_run.h"

#include "app/output/signals.h"
#include "app/pictures/pictures.h"
#include "app/simulate/memory.h"
#include "app/simulate/resolution_keys.h"
#include "app/simulate/results.h"
#include "base/text.h"
#include "simulation/boundaries/pml.h"
#include "simulation/checks/energy_watch.h"

#include "app/simulate/capture.h"
#include "simulation/setup/regions.h"
#include <iostream>
#include <numeric>

namespace tetwave::app {

using namespace internal;

namespace {

struct March {
  /// Spent on steps alone.
  double seconds = 0;
  /// That stopped it early, or 0.
  int signal = 0;
  /// Why the field ended it early; else empty.
  std::string failure;
};

March march(Simulation<3> &simulation, std::optional<Snapshots> &snapshots,
            Checkpoints &checkpoints, Pictures &pictures, std::optional<PeakMap> &peaks,
            Session &session, const std::string &stage) {
  // mpirun kills its ranks a second after it has passed SIGTERM on, so look for signals often.
  constexpr double seconds_between_looks = 0.05;
  const std::uint64_t last = simulation.n_steps();
  std::uint64_t stride = 1;
  March result;
  if (snapshots)
    session.warnings.add(snapshots->write_if_due());
  for (std::uint64_t done = simulation.n_steps_done(); done < last && result.signal == 0;) {
    const std::uint64_t count =
        std::min({stride, snapshots ? snapshots->next_step() - done : stride,
                  pictures.next_step() - done, peaks ? peaks->next_step() - done : stride,
                  checkpoints.next_step(done, simulation.step()) - done});
    const Stopwatch watch;
    try {
      simulation.advance(count);
    } catch (const GrowingField &error) {
      result.failure = error.what();
      break;
    }
    const double seconds = watch.seconds();
    result.seconds += seconds;
    stride = static_cast<std::uint64_t>(
        std::clamp(static_cast<double>(count) * seconds_between_looks / seconds, 1.0,
                   2 * static_cast<double>(stride)));
    done = simulation.n_steps_done();
    if (snapshots)
      session.warnings.add(snapshots->write_if_due());
    pictures.take_if_due();
    if (peaks)
      peaks->take_if_due();
    checkpoints.save_if_due(simulation);
    session.line.update(stage, static_cast<double>(done) / static_cast<double>(last));
    if (done < last)
      result.signal = static_cast<int>(max_over(MPI_COMM_WORLD, HeldSignals::take()));
  }
  return result;
}

/// Keeps the samples before the first value that is not finite.
void keep_finite(Traces &traces) {
  if (traces.values.empty())
    return;
  const std::size_t width = traces.values.size() / traces.times.size();
  const std::size_t n_finite = std::find_if_not(traces.values.begin(), traces.values.end(),
                                                [](double x) { return std::isfinite(x); }) -
                               traces.values.begin();
  traces.times.resize(n_finite / width);
  traces.values.resize(traces.times.size() * width);
}

/// From the energy, which costs one step, or before the first step one application.
double expected_seconds(const Simulation<3> &simulation, const SimulationSetup<3> &setup) {
  const Stopwatch watch;
  simulation.energy();
  const unsigned n_stages = time_scheme(setup.method, setup.time.order).n_stages();
  return watch.seconds() * (simulation.n_steps_done() == 0 ? n_stages : 1) *
         static_cast<double>(simulation.n_steps() - simulation.n_steps_done());
}

std::string describe_local_steps(const std::vector<std::uint64_t> &levels) {
  if (levels.empty())
    return "Local steps would save too little here, so all cells take the same step.";
  return fmt::format("{} cells take local steps; the stiffest {} take {} for each step.",
                     levels.front(), levels.back(), 1U << levels.size());
}

} // namespace

Scene OneRun::checked_scene(const PlannedRun<3> &planned) {
  const Job &job = session.job;
  Scene made{{planned.discretization.mesh, planned.discretization.setup, job.z_is_up,
              job.model == "acoustic"},
             job};
  session.is_in_si_units = made.is_in_si_units = is_in_si_units(made);
  made.setup.n_threads = session.options.n_threads;
  if (!session.job.keys["Plane wave/Wavelengths"].empty())
    made.setup = check.emplace(made, session.warnings).launch(0);
  return made;
}

OneRun::OneRun(Session &session, const PlannedRun<3> &planned, std::size_t number,
               std::string origin)
    : session(session), resolution(planned.resolution), shots(planned.discretization.shots),
      is_candidate(planned.is_candidate), number(number), origin(std::move(origin)),
      keys(session.job, resolution), scene(checked_scene(planned)),
      output(scene, scene.setup.sampling_interval, session.warnings),
      simulation(scene.mesh, scene.setup,
                 [&](const std::string &stage, double done) { session.line.update(stage, done); }) {
  const Job &job = session.job;
  if (scene.setup.sampling_interval == 0 && is_candidate)
    output = TraceOutput(scene, simulation.step(), session.warnings);
  if (!job.has_shots)
    open_checkpoints(0);
  without_sources.setup.sources.clear();
  const Stopwatch checking;
  for (const Warning &warning : is_candidate || number == 0 ? simulation.warnings() : Warnings())
    if (warning.kind != "unresolved-source" || !job.request) // Tolerance has its own warning
      warnings.push_back(warning);
  std::vector<std::string> notes = scene.mesh.notes();
  for (const std::vector<std::string> &more :
       {job.keys.notes, planned.discretization.notes, simulation.notes()})
    notes.insert(notes.end(), more.begin(), more.end());
  size = fmt::format("{} on {} cells: {} unknowns, {} steps of {:.4g}", scene.setup.method.name(),
                     scene.mesh.n_cells(), simulation.n_unknowns(), simulation.n_steps(),
                     simulation.step());
  summary = {
      {"method", scene.setup.method.name()},
      {"model", job.model},
      {"dimension", job.dim},
      {"cells", scene.mesh.n_cells()},
      {"unknowns", simulation.n_unknowns()},
      {"dt", simulation.step()},
      {"stable_dt", simulation.stable_step()},
      {"steps", simulation.n_steps()},
      {"precision", simulation.precision() == Precision::single_precision ? "single" : "double"},
      {"ranks", n_ranks(MPI_COMM_WORLD)},
      {"notes", notes},
      {"seconds_setup", session.seconds_before + clock.seconds()},
      {"seconds_checks", checking.seconds()}};
  report.title = "Simulation";
  if (!is_candidate)
    return;
  const std::optional<std::string> prediction =
      add_predicted_errors(report, summary, simulation.predicted_errors());
  if (job.verifies && !session.options.check)
    report.tables.clear(); // the measured misfits take the place of those estimates
  else if (prediction)
    report.conclusion.push_back(*prediction);
  add_quality_curves(report, summary, scene, simulation.quality_curves());
  if (scene.setup.time.local_steps) {
    summary["local_step_levels"] = simulation.local_step_levels();
    report.conclusion.push_back(describe_local_steps(simulation.local_step_levels()));
  }
}

void OneRun::announce() {
  ProgressLine &line = session.line;
  line.note(size);
  for (const std::string &note : is_candidate ? simulation.notes() : std::vector<std::string>())
    line.note(note);
  if (session.options.check || !is_candidate)
    return;
  if (session.job.request) {
    const double seconds = summary["choice"]["expected_seconds"] =
        expected_seconds(simulation, scene.setup);
    const bool has_memory =
        asks_for_pml(scene.setup.boundaries) || !simulation.quality_curves().empty();
    line.note(
        fmt::format("Expected time: {} of steps{}.", describe_duration(seconds),
                    has_memory ? ", and more for the perfectly matched layer or attenuation" : ""));
  }
  for (const std::string &paragraph : report.conclusion)
    line.note(paragraph);
}

void OneRun::print_forecast() {
  const std::uint64_t n_left = simulation.n_steps() - simulation.n_steps_done();
  double least = n_left > 0 ? 1e100 : 0;
  const Stopwatch all;
  for (unsigned k = 0; k < n_left && (k < 3 || all.seconds() < 0.1); ++k) {
    const Stopwatch watch;
    simulation.advance();
    least = std::min(least, watch.seconds());
  }
  double bytes = expected_memory(scene.setup, simulation.n_components(),
                                 static_cast<double>(scene.mesh.n_cells()));
  // The estimate knows no perfectly matched layer, fault or large survey, but they are all here.
  const std::vector<double> peaks = peak_memories();
  constexpr double shared_libraries = 1.3e8;
  bytes = std::max(bytes, std::accumulate(peaks.begin(), peaks.end(), 0.0) -
                              shared_libraries * static_cast<double>(peaks.size() - 1));
  if (rank_in(MPI_COMM_WORLD) == 0)
    std::cout << report.as_text()
              << fmt::format(
                     "Expected memory: {}. Expected time: {} of steps, after {} of set-up.\n",
                     describe_bytes(bytes), describe_duration(least * static_cast<double>(n_left)),
                     describe_duration(summary["seconds_setup"]));
}

bool OneRun::has_checkpoint(const std::filesystem::path &folder) const {
  bool is_there = false;
  on_first_rank(MPI_COMM_WORLD,
                [&] { is_there = std::filesystem::exists(folder / "checkpoint.bin"); });
  if (!any_of_ranks(MPI_COMM_WORLD, is_there))
    return false;
  const std::optional<Labels> labels = checkpoint_labels(folder);
  return !labels || session.saved.is_of_run(*labels, number); // a damaged one is refused later
}

void OneRun::open_checkpoints(std::size_t shot) {
  const Job &job = session.job;
  const RunOptions &options = session.options;
  const std::filesystem::path folder = shot_folder(job, options.output, shot);
  Labels labels = keys.labels(shot);
  labels[run_label] = std::to_string(number);
  labels[origin_label] = origin;
  const auto save_runs = [this] {
    if (session.verification)
      session.saved.save(*session.verification);
    if (peaks)
      peaks->save();
  };
  checkpoints.emplace(job, session.warnings, folder,
                      Checkpoints::Contents{labels, save_runs, is_candidate});
  if (options.resume && has_checkpoint(folder)) {
    checkpoints->resume(simulation);
    session.line.note(fmt::format("Resuming at step {}", simulation.n_steps_done()));
  } else if (options.resume && !job.has_shots && number == 0) {
    session.line.note("There is no checkpoint, so the run starts from the beginning.");
  }
}

bool OneRun::has_finished(std::size_t shot) {
  const std::filesystem::path folder = shot_folder(session.job, session.options.output, shot);
  simulation.begin_shot(shots[shot]);
  const ShotState state = state_of_shot(folder, keys.labels(shot), simulation);
  if (state == ShotState::of_another_problem)
    session.line.note(fmt::format("{} is of other keys or files, and is made again.",
                                  folder.filename().string()));
  return state == ShotState::finished;
}

Outcome OneRun::fire(std::size_t shot) {
  const Job &job = session.job;
  const RunOptions &options = session.options;
  Outcome outcome{job.has_shots ? without_sources : scene,
                  resolution,
                  shot,
                  shot_folder(job, options.output, shot),
                  output,
                  report,
                  summary};
  outcome.warnings = warnings;
  outcome.report.parameters = keys.text(shot);
  std::optional<FolderLock> lock;
  if (job.has_shots) {
    session.line.note(
        fmt::format("Shot {} of {}: {}", shot + 1, job.shots.size(), job.shots[shot].name));
    on_first_rank(MPI_COMM_WORLD, [&] { lock.emplace(outcome.folder); });
    simulation.begin_shot(shots[shot]);
    outcome.report.files[stamp_name] = stamp_of(keys.labels(shot), simulation);
    open_checkpoints(shot);
    for (const std::size_t index : shots[shot])
      outcome.scene.setup.sources.push_back(scene.setup.sources[index]);
    outcome.report.title = fmt::format("Shot {}", shot + 1);
  }

  outcome.output.place_points(outcome.scene);
  if (is_candidate)
    outcome.snapshots.emplace(simulation, job.snapshot_interval,
                              job.derived.has_velocity_in_snapshots, outcome.folder);
  if (is_candidate && job.derived.has_peaks)
    peaks.emplace(scene, simulation, outcome.folder);
  Pictures pictures(outcome.scene, simulation,
                    check || !is_candidate ? 0 : job.keys["Output/Frames"].integer(0, max_frames));
  const auto [seconds, signal, failure] =
      march(simulation, outcome.snapshots, *checkpoints, pictures, peaks, session,
            job.verifies ? fmt::format("run {}", number + 1) : "stepping");
  outcome.signal = signal;
  outcome.failure = failure;
  if (signal != 0) {
    const bool is_saved = checkpoints->save(simulation);
    session.warnings.add(
        {"interrupted",
         fmt::format(
             "Signal {} stopped {} at step {} of {}, and {}. Add --resume to go on from {}.",
             signal, job.verifies ? fmt::format("run {}", number + 1) : "the run",
             simulation.n_steps_done(), simulation.n_steps(),
             job.verifies ? "the misfit is not measured" : "the traces end there",
             is_saved ? "that step" : "an earlier checkpoint, if there is one")});
  }
  outcome.headline = {fmt::format("{} took {}, after {} of set-up. The stable step is {:.4g}.",
                                  size, describe_duration(seconds),
                                  describe_duration(summary["seconds_setup"]),
                                  simulation.stable_step())};
  outcome.traces = simulation.traces(0);
  if (failure.empty()) {
    for (const Warning &warning : simulation.warnings_of_run())
      outcome.warnings.push_back(warning);
  } else {
    keep_finite(outcome.traces);
    add_energy(outcome.report, outcome.summary, scene, simulation.energy_history());
    outcome.warnings.push_back({"growing-field", "The run ended early, as " + failure + "."});
    outcome.headline = {"The field blew up, so the run ended early. The traces end there."};
  }
  outcome.summary.update({{"complete", outcome.is_complete()},
                          {"seconds_stepping", seconds},
                          {"seconds_checkpoints", checkpoints->seconds()},
                          {"end_time", simulation.time()}});
  if (!outcome.is_complete() || !is_candidate) // a batch system leaves little time
    return outcome;
  on_first_rank(MPI_COMM_WORLD, [&] {
    pictures.add_to(outcome.report);
    if (peaks)
      peaks->add_to(outcome.report);
    keep_for_image(outcome.report, scene, shot, outcome.traces);
  });
  add_results(outcome);
  return outcome;
}

void OneRun::add_results(Outcome &outcome) {
  const Job &job = session.job;
  if (check)
    for (const std::string &sentence :
         check->finish(simulation.traces(), outcome.report, outcome.summary))
      outcome.headline.push_back(sentence);
  if (job.exact_solution) {
    const double error = job.keys["Output/Exact solution"].blame([&] {
      return simulation.l2_distance(
          [&](const Coordinates<3> &x) { return job.exact_solution(x, simulation.time()); });
    });
    outcome.summary["l2_error"] = error;
    outcome.summary["l2_norm"] = simulation.l2_distance({});
    outcome.headline.push_back(
        fmt::format("The L2 error at time {:g} is {:.4g}.", simulation.time(), error));
  }
  const std::vector<PredictedError> errors = simulation.predicted_errors();
  on_first_rank(MPI_COMM_WORLD, [&] {
    outcome.report.add(draw_spectrum(outcome.scene, errors));
    if (const std::optional<std::string> sentence = add_simulation_results(
            outcome.report, outcome.summary, outcome.scene, simulation, outcome.traces))
      outcome.headline.push_back(*sentence);
  });
}

void save_outcome(Session &session, Outcome &outcome) {
  const Job &job = session.job;
  Report &report = outcome.report;
  Json &summary = outcome.summary;
  const std::optional<double> origin_time =
      job.shots.empty() ? std::nullopt : job.shots[outcome.shot].origin_time;
  if (origin_time)
    summary["origin_time"] = *origin_time;
  const std::vector<double> memories = peak_memories();
  summary.update({{"peak_memory_bytes", std::accumulate(memories.begin(), memories.end(), 0.0)},
                  {"peak_memory_bytes_by_rank", memories}});
  on_first_rank(MPI_COMM_WORLD, [&] {
    std::optional<FolderLock> lock;
    if (job.has_shots)
      lock.emplace(outcome.folder);
    report.conclusion.insert(report.conclusion.begin(), outcome.headline.begin(),
                             outcome.headline.end());
    report.conclusion.insert(report.conclusion.end(), summary["notes"].begin(),
                             summary["notes"].end());
    outcome.output.add_to(report, outcome.traces, static_cast<unsigned>(outcome.shot + 1),
                          origin_time);
    session.warnings.add(report.warnings);
    report.warnings = session.warnings.all();
    report.add_json("summary.json", summary);
    report.save(outcome.folder, "simulate");
    session.line.note("");
    for (const std::string &sentence : outcome.headline)
      std::cout << sentence << '\n';
    std::cout << "Results are in " << (outcome.folder / "report.html").string() << std::endl;
  });
  if (outcome.snapshots && outcome.is_complete())
    outcome.snapshots->finish();
}

} // namespace tetwave::app
