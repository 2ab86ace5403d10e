#pragma once

#include "app/simulate/job.h"

namespace tetwave::app {

using Labels = std::map<std::string, std::string>;

/// The label that says which run of a job a checkpoint is of, counted from 0. Release 1.4 and
/// earlier have none.
constexpr const char *run_label = "Output/Run";

void declare_checkpoints(Parameters &parameters);

/// The labels of the checkpoint in a folder; nothing if there is none, or it is damaged.
/// Collective.
std::optional<Labels> checkpoint_labels(const std::filesystem::path &folder);

/// An InputError if the folder has the checkpoint of an unfinished run that would be lost, or one
/// that cannot be there. For one rank.
void require_no_lost_checkpoint(const std::filesystem::path &folder, bool resumes);

/// Returns false if the folder has one that is not of a finished run. For one rank.
bool remove_finished_checkpoint(const std::filesystem::path &folder);

/// Release 1.4 took the map's north for the true one. A run that began so goes on so. Collective.
void keep_north_of_checkpoint(const std::filesystem::path &output, Parameters &parameters);

/// When a run saves its checkpoint, and whether it goes on from one. Every function is collective.
class Checkpoints {
public:
  /// What is saved with the field.
  struct Contents {
    Labels labels;
    /// Called first, on all ranks.
    std::function<void()> save_others;
    /// Whether Output/Checkpoint interval holds, or only the clock and signals.
    bool heeds_interval;
  };

  /// The warnings must outlive it.
  Checkpoints(const Job &job, WarningLog &warnings, const std::filesystem::path &folder,
              Contents given);

  /// Goes on from the checkpoint, which must be there. A refusal names the keys that have changed.
  void resume(Simulation<3> &simulation);
  /// The next step after `done` at which the simulated time calls for one.
  std::uint64_t next_step(std::uint64_t done, double step) const;
  void save_if_due(const Simulation<3> &simulation);
  /// A failure is a warning. Returns whether it was saved.
  bool save(const Simulation<3> &simulation);
  /// That this rank has spent on saving.
  double seconds() const { return saving_time; }

private:
  WarningLog &warnings;
  const std::filesystem::path file;
  const Contents contents;
  const double interval;
  const double minutes;
  /// Whether the file is of this run.
  bool is_own = false;
  double last_saved;
  double saving_time = 0;
};

} // namespace tetwave::app
