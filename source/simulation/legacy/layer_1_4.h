#pragma once

#include "simulation/boundaries/pml_plan.h"

namespace tetwave::internal {

/// The layer that releases up to 1.4 gave a side. A checkpoint of format 1 holds the field in it,
/// but not the layer, so this must never change.
Layer::Side side_as_in_release_1_4(const SideSurvey &side, const SimulationSetup<3> &setup);

} // namespace tetwave::internal
