#pragma once

#include "app/simulate/job.h"

#include <tetwave/studies/convergence.h>

namespace tetwave::app {

/// The finished runs of a study, in a file from which --resume takes them. Every function is
/// collective.
class SavedStudy {
public:
  SavedStudy(const Job &job, const std::vector<Method<3>> &methods,
             const std::filesystem::path &output);

  /// The runs of the same problem, for any of the methods. Those of another problem are an
  /// InputError.
  std::vector<StudyRun> read();
  /// Rewrites the file.
  void add(const StudyRun &run);

private:
  const std::filesystem::path file;
  std::vector<std::string> names;
  /// The keys that change a run, and the checksums of the files that they name.
  std::map<std::string, std::string> problem;
  /// On the first rank.
  internal::Json records = internal::Json::array();
};

} // namespace tetwave::app
