#pragma once

#include "app/output/report.h"
#include "app/simulate/job.h"
#include "base/simplex.h"

namespace tetwave::app {

void declare_plane_wave(Parameters &parameters);

/// Runs plane waves through a periodic box, and compares their speeds with the analysis.
class PlaneWaveCheck {
public:
  PlaneWaveCheck(Scene given, WarningLog &warnings);

  /// The scene's set-up with the step, end time, receiver and initial conditions of a wave.
  SimulationSetup<3> launch(internal::Index wave) const;

  /// Runs any wave but the first, reports, and returns a sentence on each. Collective.
  std::vector<std::string> finish(const Traces &first_traces, Report &report,
                                  internal::Json &summary) const;

private:
  Scene scene;
  internal::Vec3 wave_vector;
  internal::RealVector exact_speeds;
  internal::RealMatrix polarizations;
  std::vector<double> predicted_speeds;
  double predicted_stable_step = 0;
};

} // namespace tetwave::app
