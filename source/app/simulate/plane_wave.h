#pragma once

#include "app/simulate/job.h"
#include "base/simplex.h"

namespace tetwave::app {

void declare_plane_wave(Parameters &parameters);

/// Runs plane waves through a periodic box, and compares their speeds with the analysis.
class PlaneWaveCheck {
public:
  /// Sets the job's step, end time, receiver and initial conditions, for the first wave.
  PlaneWaveCheck(Parameters &parameters, Job &job);

  /// Runs any other wave, and reports. Collective.
  void finish(const Traces &first_traces, Report &report, internal::Json &summary) const;

private:
  SimulationSetup<3> launch(internal::Index wave) const;

  const Job &job;
  internal::Vec3 wave_vector;
  internal::RealVector exact_speeds;
  internal::RealMatrix polarizations;
  std::vector<double> predicted_speeds;
  double predicted_stable_step = 0;
};

} // namespace tetwave::app
