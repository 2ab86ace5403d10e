#pragma once

#include "app/commands.h"
#include "app/simulate/job.h"

namespace tetwave::app {

/// When a run saves its checkpoint, and whether it goes on from one. Every function is collective.
class Checkpoints {
public:
  /// Without --resume, the checkpoint of an unfinished run is an InputError.
  Checkpoints(Parameters &parameters, const RunOptions &options);

  /// Returns whether there was one to go on from. A refusal names the keys that have changed.
  bool resume(Simulation<3> &simulation);
  /// The next step after `done` at which the simulated time calls for one.
  std::uint64_t next_step(std::uint64_t done, double step) const;
  void save_if_due(const Simulation<3> &simulation);
  /// A failure is a warning. Returns whether it was saved.
  bool save(const Simulation<3> &simulation);
  /// That this rank has spent on saving.
  double seconds() const { return saving_time; }

private:
  Parameters &parameters;
  const std::filesystem::path file;
  const double interval;
  const double minutes;
  /// Whether the file is of this run, or will be once it has resumed.
  bool is_own = false;
  double last_saved;
  double saving_time = 0;
};

} // namespace tetwave::app
