#pragma once

#include <tetwave/simulation/simulation.h>

namespace tetwave::app {

/// What pictures are drawn of.
struct Subject {
  SimulationMesh<3> mesh;
  SimulationSetup<3> setup;
  bool z_is_up;
  bool is_acoustic;
};

} // namespace tetwave::app
