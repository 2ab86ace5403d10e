#pragma once

#include "app/simulate/job.h"

#include <tetwave/formats/trace_files.h>

namespace tetwave::app {

/// The files of Output/Trace formats.
class TraceOutput {
public:
  /// An InputError if a format cannot hold traces with this interval; 0 is one that is not yet
  /// known.
  TraceOutput(Parameters &parameters, const Job &job, double interval);

  /// For the job's present sources. The traces must outlive the report.
  void add_to(Report &report, const Job &job, const Traces &traces, unsigned shot,
              std::optional<double> origin_time) const;

private:
  bool has_csv = false;
  std::vector<TraceFormat> formats;
  Recording recording;
};

} // namespace tetwave::app
