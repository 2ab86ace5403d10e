#pragma once

#include <tetwave/simulation/simulation.h>

namespace tetwave::app {

/// What pictures are drawn of.
struct Subject {
  /// For an axis: nothing unless the numbers are in SI units.
  std::string unit(const std::string &name) const { return is_in_si_units ? name : ""; }

  SimulationMesh<3> mesh;
  SimulationSetup<3> setup;
  bool z_is_up;
  bool is_acoustic;
  bool is_in_si_units = false;
};

} // namespace tetwave::app
