#pragma once

#include "waves/equation/equation.h"

#include <tetwave/simulation/simulation.h>

namespace tetwave::internal {

/// The errors that the MisfitModel expects of a simulation, from a sample of its cells; the
/// method is in docs/warnings.md. Making one is collective.
struct Prediction {
  /// `given` is the mesh without a perfectly matched layer.
  Prediction(const MeshPart &given, const Equation &equation, const SimulationSetup<3> &setup,
             double step);

  std::vector<PredictedError> errors;
  Warnings warnings;
  /// In the sample; 0 without a source.
  double fastest_speed = 0;
};

} // namespace tetwave::internal
