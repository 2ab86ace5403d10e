#pragma once

#include "app/output/report.h"
#include "app/simulate/job.h"

#include <tetwave/formats/trace_files.h>

namespace tetwave::app {

void declare_trace_formats(Parameters &parameters);

/// The sources' mean position, each by its strength.
std::optional<Coordinates<3>> centre_of(const std::vector<Source<3>> &sources);

/// A hidden file beside traces.csv: the positions of the receivers, and then that centre.
constexpr const char *places_name = ".places";

/// The files of Output/Trace formats.
class TraceOutput {
public:
  /// An InputError if a format cannot hold traces with this interval; 0 is one that is not yet
  /// known.
  TraceOutput(const Scene &scene, double interval, WarningLog &warnings);

  /// Finds the centre of the scene's sources, and how deep all points are. Collective.
  void place_points(const Scene &scene);

  /// The traces must outlive the report.
  void add_to(Report &report, const Traces &traces, unsigned shot,
              std::optional<double> origin_time) const;

private:
  bool has_csv = false;
  std::vector<TraceFormat> formats;
  Recording recording;
};

} // namespace tetwave::app
