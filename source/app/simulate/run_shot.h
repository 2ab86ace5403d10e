#pragma once

#include "app/output/progress_line.h"
#include "app/simulate/checkpoints.h"
#include "app/simulate/plane_wave.h"
#include "app/simulate/trace_output.h"
#include "base/communication.h"
#include "base/parallel.h"

namespace tetwave::app {

/// Of the slowest rank.
class Stopwatch {
public:
  double seconds() const {
    return internal::max_over(MPI_COMM_WORLD, internal::wall_seconds() - start);
  }

private:
  double start = internal::wall_seconds();
};

constexpr unsigned max_frames = 200;

/// What the shots of a run share.
struct Run {
  Parameters &parameters;
  Job &job;
  Simulation<3> &simulation;
  ProgressLine &line;
  const TraceOutput &output;
  /// Null without one.
  PlaneWaveCheck *check;
  /// What is known before the first step.
  Report report;
  internal::Json summary;
  /// Such as "ML1 on 6 cells: 8 unknowns, 10 steps of 0.1".
  std::string size;
};

/// Takes the steps that are left, and saves the results of the job's present sources in a folder.
/// Collective. A signal ends it with Interrupted.
void run_shot(const Run &run, Checkpoints &checkpoints, const std::filesystem::path &folder,
              unsigned number, std::optional<double> origin_time);

} // namespace tetwave::app
