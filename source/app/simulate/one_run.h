#pragma once

#include "app/commands.h"
#include "app/output/folder_lock.h"
#include "app/output/progress_line.h"
#include "app/pictures/peak_map.h"
#include "app/simulate/plane_wave.h"
#include "app/simulate/saved_runs.h"
#include "app/simulate/snapshots.h"
#include "app/simulate/trace_output.h"
#include "base/communication.h"
#include "base/parallel.h"
#include "base/stopwatch.h"

namespace tetwave::app {

/// What all runs of a job share.
struct Session {
  const Job &job;
  const RunOptions &options;
  WarningLog &warnings;
  ProgressLine &line;
  SavedRuns saved = {job, options.output, options.resume};
  /// Only if the job verifies.
  std::optional<Verification<3>> verification = {};
  /// The time that it took to read the job and choose its first run.
  double seconds_before = 0;
  /// As the latest run has found.
  bool is_in_si_units = false;
};

/// What one shot of one run has given. It needs its Simulation no more.
struct Outcome {
  Scene scene;
  Resolution<3> resolution;
  std::size_t shot;
  std::filesystem::path folder;
  TraceOutput output;
  Report report;
  internal::Json summary;
  /// The few sentences that end the output on the terminal. They lead the report's conclusion too.
  std::vector<std::string> headline = {};
  /// The warnings of its mesh and its steps.
  Warnings warnings = {};
  /// The values are on the first rank.
  Traces traces = {};
  std::optional<Snapshots> snapshots = {};
  /// That stopped it early, or 0.
  int signal = 0;
  /// Why the field ended it early; else empty.
  std::string failure = {};

  bool is_complete() const { return signal == 0 && failure.empty(); }
};

/// A Simulation of the job at one resolution. Every function is collective.
class OneRun {
public:
  /// `number` counts the runs from 0. A run that is no candidate for the result takes no snapshots
  /// or pictures. `origin` is the mesh_origin().
  OneRun(Session &session, const PlannedRun<3> &planned, std::size_t number, std::string origin);

  /// Prints what users should know before the steps.
  void announce();
  /// For --check. It times a few steps, which leaves the simulation unfit for a run.
  void print_forecast();
  /// Whether the shot's folder has its whole results. It says so if they are of another problem.
  bool has_finished(std::size_t shot);
  /// Takes the steps of a shot, or of all sources in a job without shots.
  Outcome fire(std::size_t shot);

  const Scene &whole_scene() const { return scene; }

  /// Such as "ML1 on 6 cells: 8 unknowns, 10 steps of 0.1".
  std::string size;
  /// What is known before the first step.
  Report report;
  internal::Json summary;
  Warnings warnings;

private:
  Scene checked_scene(const PlannedRun<3> &planned);
  /// Whether the folder has a checkpoint of this run to go on from.
  bool has_checkpoint(const std::filesystem::path &folder) const;
  /// Goes on from the checkpoint, if that is asked for and there is one.
  void open_checkpoints(std::size_t shot);
  void add_results(Outcome &outcome);

  Session &session;
  const internal::Stopwatch clock;
  const Resolution<3> resolution;
  const std::vector<std::vector<std::size_t>> shots;
  const bool is_candidate;
  const std::size_t number;
  const std::string origin;
  const ShotKeys keys;
  std::optional<PlaneWaveCheck> check;
  const Scene scene;
  /// From which that of each shot is made.
  Scene without_sources = scene;
  TraceOutput output;
  Simulation<3> simulation;
  std::optional<Checkpoints> checkpoints;
  /// Only during a shot.
  std::optional<PeakMap> peaks;
};

/// Writes the files of an outcome, and prints its headline. Collective.
void save_outcome(Session &session, Outcome &outcome);

} // namespace tetwave::app
