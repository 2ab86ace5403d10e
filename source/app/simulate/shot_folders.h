#pragma once

#include "app/simulate/checkpoints.h"
#include "base/json.h"

// The folders of a job's shots, and what earlier jobs have left in them. Every function that
// touches files is collective.
namespace tetwave::app {

/// The folder of a shot's results, or the output folder itself for a job without shots.
std::filesystem::path shot_folder(const Job &job, const std::filesystem::path &output,
                                  std::size_t shot);

/// The keys of a job at one resolution, as each shot stores them. A shot of a large survey leaves
/// the others' sources out, so that its files do not grow with the survey.
class ShotKeys {
public:
  ShotKeys(const Job &job, const Resolution<3> &resolution);

  /// The changed values, without the sources of other shots.
  Labels labels(std::size_t shot) const;
  /// For its parameters-used.prm.
  std::string text(std::size_t shot) const;

  /// The text of all the keys.
  std::string whole_text;

private:
  const Job &job;
  Labels shared;
  std::map<std::string, Labels> by_section;
};

/// The hidden file in a shot's folder that says what its results are of.
constexpr const char *stamp_name = ".shot.json";

/// Its contents, for a simulation that has begun the shot.
std::string stamp_of(const Labels &labels, const Simulation<3> &simulation);

enum class ShotState { none, of_another_problem, finished };

/// Whether the folder has the whole results of the shot that the simulation has begun. Output keys
/// may differ.
ShotState state_of_shot(const std::filesystem::path &folder, const Labels &labels,
                        const Simulation<3> &simulation);

/// As require_no_lost_checkpoint(), for the output folder and those of all shots in it.
void require_no_lost_checkpoints(const std::filesystem::path &output, bool resumes);

/// Removes what an earlier job has left in the folders of shots: in all of them, or with `resumes`
/// only in those that this job does not have. It warns of any that must stay.
Warnings remove_stale_shots(const Job &job, const std::filesystem::path &output, bool resumes);

} // namespace tetwave::app
