#include "app/simulate/run_shot.h"

#include "app/output/signals.h"
#include "app/pictures/pictures.h"
#include "app/simulate/memory.h"
#include "app/simulate/snapshots.h"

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
};

March march(Simulation<3> &simulation, Snapshots &snapshots, Checkpoints &checkpoints,
            Pictures &pictures, ProgressLine &line) {
  // mpirun kills its ranks a second after it has passed SIGTERM on, so look for signals often.
  constexpr double seconds_between_looks = 0.05;
  const std::uint64_t last = simulation.n_steps();
  std::uint64_t stride = 1;
  March result;
  snapshots.write_if_due();
  for (std::uint64_t done = simulation.n_steps_done(); done < last && result.signal == 0;) {
    const std::uint64_t count =
        std::min({stride, snapshots.next_step() - done, pictures.next_step() - done,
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
    pictures.take_if_due();
    checkpoints.save_if_due(simulation);
    line.update("stepping", static_cast<double>(done) / static_cast<double>(last));
    if (done < last)
      result.signal = static_cast<int>(max_over(MPI_COMM_WORLD, HeldSignals::take()));
  }
  return result;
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

void run_shot(const Run &run, Checkpoints &checkpoints, const std::filesystem::path &folder,
              unsigned number, std::optional<double> origin_time) {
  Parameters &parameters = run.parameters;
  const Job &job = run.job;
  Simulation<3> &simulation = run.simulation;
  ProgressLine &line = run.line;
  Report report = run.report;
  Json summary = run.summary;
  if (origin_time)
    summary["origin_time"] = *origin_time;
  Snapshots snapshots(simulation, job.snapshot_interval, folder);
  Pictures pictures(job, simulation,
                    run.check != nullptr ? 0 : parameters["Output/Frames"].integer(0, max_frames));
  const auto [seconds, signal] = march(simulation, snapshots, checkpoints, pictures, line);
  const bool is_complete = signal == 0;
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
                                       run.size, describe_duration(seconds),
                                       describe_duration(summary["seconds_setup"]),
                                       simulation.stable_step()));
  parameters.warnings.add(simulation.warnings_of_run());
  const Traces traces = simulation.traces(0);
  const std::vector<double> memories = peak_memories();
  summary.update({{"complete", is_complete},
                  {"seconds_stepping", seconds},
                  {"seconds_checkpoints", checkpoints.seconds()},
                  {"end_time", simulation.time()},
                  {"peak_memory_bytes", std::accumulate(memories.begin(), memories.end(), 0.0)},
                  {"peak_memory_bytes_by_rank", memories}});
  if (run.check != nullptr && is_complete)
    run.check->finish(simulation.traces(), report, summary);
  if (job.exact_solution && is_complete)
    add_l2_error(report, summary, job, simulation, parameters["Output/Exact solution"]);
  const std::vector<PredictedError> errors = simulation.predicted_errors();
  on_first_rank(MPI_COMM_WORLD, [&] {
    if (is_complete) { // a batch system leaves little time
      pictures.add_to(report);
      report.add(draw_spectrum(job, errors));
    }
    add_simulation_results(report, summary, job, simulation, traces);
    report.conclusion.insert(report.conclusion.end(), summary["notes"].begin(),
                             summary["notes"].end());
    report.parameters = parameters.print(false);
    run.output.add_to(report, job, traces, number, origin_time);
    parameters.warnings.add(report.warnings);
    report.warnings = parameters.warnings.all();
    report.add_json("summary.json", summary);
    report.save(folder, "simulate");
    line.note("");
    std::cout << report.as_text() << "Results are in " << (folder / "report.html").string()
              << std::endl;
  });
  if (is_complete)
    snapshots.finish();
  if (signal != 0)
    throw Interrupted{signal};
}

} // namespace tetwave::app
