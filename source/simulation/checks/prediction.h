#pragma once

#include "simulation/problem.h"

#include <tetwave/simulation/simulation.h>
#include <tetwave/time/lax_wendroff.h>

namespace tetwave::internal {

/// The errors that the Bloch analysis expects of a simulation, from a sample of its cells; the
/// method is in docs/warnings.md. Making one is collective.
struct Prediction {
  /// The traces have the time error of `error_step`.
  Prediction(const Problem &problem, const SimulationSetup<3> &setup, const LaxWendroff &scheme,
             double error_step, double step);

  std::vector<PredictedError> errors;
  Warnings warnings;
  /// In the sample; 0 without a source.
  double fastest_speed = 0;
};

} // namespace tetwave::internal
