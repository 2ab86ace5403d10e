#pragma once

#include "app/commands.h"
#include "app/invert/survey_data.h"
#include "app/invert/unknowns.h"
#include "app/output/folder_lock.h"
#include "app/output/progress_line.h"
#include "app/output/report.h"

namespace tetwave::app {

/// What the parameters of `gradient` or `invert` ask for. Making one is collective.
class InverseTask {
public:
  /// The arguments must outlive it.
  InverseTask(Parameters &parameters, const RunOptions &options, bool inverts);

  /// Runs `work` with SIGINT and SIGTERM held. After one, the present shot is the last, and it
  /// throws Interrupted. Collective.
  void stoppably(const std::function<void()> &work);

  /// With the parameters and the warnings so far.
  Report new_report(const std::string &title) const;

  WarningLog &warnings;
  const RunOptions &options;
  ProgressLine line;
  /// The key that names the data, or the adjoint sources.
  const Value data_key;
  Job job;
  /// With the first model and the whole band.
  const Discretization<3> first;
  const Unknowns unknowns;
  const SurveyData data;
  const InverseProblem<3> problem;
  InversionSettings settings;
  const bool is_in_si_units;

private:
  Discretization<3> discretize(const Case<3> &own) const;
  void read_settings(bool inverts);

  std::optional<FolderLock> lock;
  int signal = 0;
};

} // namespace tetwave::app
