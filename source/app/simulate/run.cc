#include "app/commands.h"
#include "app/output/progress_line.h"
#include "app/simulate/job.h"
#include "app/simulate/plane_wave.h"
#include "app/simulate/snapshots.h"
#include "base/communication.h"
#include "base/files.h"
#include "base/parallel.h"

#include <sys/resource.h>

#include <iostream>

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

std::filesystem::path checkpoint_in(const RunOptions &options) {
  return options.output / "checkpoint.bin";
}

/// Returns the seconds spent on steps alone.
double march(Simulation<3> &simulation, const Job &job, const RunOptions &options,
             Snapshots &snapshots, ProgressLine &line) {
  const std::uint64_t last = simulation.n_steps();
  const std::uint64_t between_reports =
      std::clamp<std::uint64_t>(20'000'000 / simulation.n_unknowns(), 1, 10000);
  const auto between_checkpoints = static_cast<std::uint64_t>(std::clamp(
      job.checkpoint_interval > 0 ? job.checkpoint_interval / simulation.step() + 0.5 : 1e18, 1.0,
      1e18));
  Stopwatch since_checkpoint;
  double seconds = 0;
  snapshots.write_if_due();
  for (std::uint64_t done = simulation.n_steps_done(); done < last;) {
    const Stopwatch watch;
    simulation.advance(std::min({between_reports, snapshots.next_step() - done,
                                 between_checkpoints - done % between_checkpoints}));
    seconds += watch.seconds();
    done = simulation.n_steps_done();
    snapshots.write_if_due();
    const bool overdue =
        job.checkpoint_minutes > 0 && since_checkpoint.seconds() > 60 * job.checkpoint_minutes;
    if (overdue || done % between_checkpoints == 0 ||
        (done == last && job.checkpoint_interval > 0)) {
      simulation.save_checkpoint(checkpoint_in(options));
      since_checkpoint = {};
    }
    line.update("stepping", static_cast<double>(done) / static_cast<double>(last));
  }
  return seconds;
}

/// Summed over the ranks.
double peak_memory() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return sum_over(MPI_COMM_WORLD, 1024.0 * static_cast<double>(usage.ru_maxrss));
}

} // namespace

void run_simulate(Parameters &parameters, const RunOptions &options) {
  const Stopwatch clock;
  ProgressLine line(rank_in(MPI_COMM_WORLD) == 0);
  Job job(parameters);
  job.setup.n_threads = options.n_threads;
  on_first_rank(MPI_COMM_WORLD, [&] { prepare_folder(options.output); });
  for (const std::string &note : job.mesh.notes())
    line.note(note);
  std::optional<PlaneWaveCheck> check;
  if (!parameters["Plane wave/Wavelengths"].empty())
    check.emplace(parameters, job);

  Simulation<3> simulation(job.mesh, job.setup, [&](const std::string &stage, double done) {
    line.update(stage, done);
  });
  if (options.resume) {
    simulation.load_checkpoint(checkpoint_in(options));
    line.note(fmt::format("Resuming at step {}", simulation.n_steps_done()));
  }
  const std::string size = fmt::format(
      "{} on {} cells: {} unknowns, {} steps of {:.4g}", job.setup.method.name(),
      job.mesh.n_cells(), simulation.n_unknowns(), simulation.n_steps(), simulation.step());
  line.note(size);
  if (job.setup.sources.empty() && !job.setup.initial_value && !job.setup.initial_velocity)
    line.note("There is no source and no initial condition, so the field stays zero.");
  Json summary{{"method", job.setup.method.name()}, {"model", job.model},
               {"cells", job.mesh.n_cells()},       {"unknowns", simulation.n_unknowns()},
               {"dt", simulation.step()},           {"stable_dt", simulation.stable_step()},
               {"steps", simulation.n_steps()},     {"ranks", n_ranks(MPI_COMM_WORLD)},
               {"notes", job.mesh.notes()},         {"seconds_setup", clock.seconds()}};

  Snapshots snapshots(simulation, job.snapshot_interval, options.output);
  const double seconds = march(simulation, job, options, snapshots, line);
  summary["seconds_stepping"] = seconds;
  summary["end_time"] = simulation.time();
  summary["peak_memory_bytes"] = peak_memory();

  Report report;
  report.title = "Simulation";
  report.conclusion = {fmt::format("{} took {}, after {} of set-up. The stable step is {:.4g}.",
                                   size, describe_duration(seconds),
                                   describe_duration(summary["seconds_setup"]),
                                   simulation.stable_step())};
  const Traces traces = simulation.traces();
  if (check)
    check->finish(traces, report, summary);
  if (job.exact_solution) {
    const double error = parameters["Output/Exact solution"].blame([&] {
      return simulation.l2_distance(
          [&](const Coordinates<3> &x) { return job.exact_solution(x, simulation.time()); });
    });
    summary["l2_error"] = error;
    summary["l2_norm"] = simulation.l2_distance({});
    report.conclusion.push_back(
        fmt::format("The L2 error at time {:g} is {:.4g}.", simulation.time(), error));
  }
  on_first_rank(MPI_COMM_WORLD, [&] {
    add_simulation_results(report, summary, job, simulation, traces);
    report.conclusion.insert(report.conclusion.end(), job.mesh.notes().begin(),
                             job.mesh.notes().end());
    report.parameters = parameters.print(false);
    report.add_json("summary.json", summary);
    report.save(options.output, "simulate");
    line.note("");
    std::cout << report.as_text() << "Results are in " << (options.output / "report.html").string()
              << "\n";
  });
  snapshots.finish();
}

} // namespace tetwave::app
