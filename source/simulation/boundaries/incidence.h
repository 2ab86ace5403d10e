#pragma once

#include "waves/equation/equation.h"
#include "waves/incident/free_field.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// How a plane wave among the sources meets the sides of a mesh.
struct Incidence {
  /// Sides that are not flat layers, and an angle past the critical one, are InputErrors.
  /// Collective.
  Incidence(const Equation &equation, const SimulationSetup<3> &setup, const Source<3> &source);

  std::shared_ptr<FreeField> free_field(double step) const {
    return std::make_shared<FreeField>(layers, wave, corners, step);
  }

  FlatLayers layers;
  IncidentWave wave;
  /// The owned cells through which it comes in, as for shell_load().
  std::vector<std::size_t> shell;
  /// The corners of a box around those cells on all ranks.
  std::vector<Vec3> corners;
  /// About how large the unknown gets.
  double size = 0;
};

} // namespace tetwave::internal
