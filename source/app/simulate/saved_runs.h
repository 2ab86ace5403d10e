#pragma once

#include "app/simulate/shot_folders.h"

namespace tetwave::app {

/// The label of a checkpoint that has the next.
constexpr const char *origin_label = "Output/Mesh origin";

/// A checksum of the keys and files that a mesh is made from. Collective.
std::string mesh_origin(const Job &job, const Resolution<3> &resolution);

/// The finished runs of a verification, which go with each checkpoint so that --resume need not
/// make them again. Every function is collective.
class SavedRuns {
public:
  /// With `resumes`, it reads what the checkpoints in the output folder say.
  SavedRuns(const Job &job, const std::filesystem::path &output, bool resumes);

  /// Whether a checkpoint with these labels is of this run.
  bool is_of_run(const Labels &labels, std::size_t run) const;

  /// The plan on the mesh of its checkpoint, if that was made from the same keys and files but has
  /// come out otherwise, as it may in another release. `origin` is its mesh_origin().
  PlannedRun<3> with_stored_mesh(PlannedRun<3> planned, std::size_t run,
                                 const std::string &origin) const;

  /// Writes the file, if it lacks a run.
  void save(const Verification<3> &verification);

  /// The resolution of the run that the job began with, if a checkpoint has set that.
  std::optional<Resolution<3>> first;
  /// By run and shot; the values are on the first rank. They are for a Verification to take over.
  std::vector<std::vector<Traces>> earlier_traces;
  /// For the summary, an object for each finished run.
  internal::Json records = internal::Json::array();

private:
  /// Returns false if the file is not of this job, or lacks some of the runs.
  bool read(std::size_t n_runs);

  const Job &job;
  const std::filesystem::path file;
  /// The checkpoint of the latest run.
  std::filesystem::path latest_file;
  std::optional<Labels> latest;
  /// The changed keys that `first` comes from.
  std::optional<Labels> first_labels;
  /// Whether the checkpoint is of the first run, whatever it says.
  bool starts_anew = false;
  std::size_t n_saved = -1;
};

} // namespace tetwave::app
