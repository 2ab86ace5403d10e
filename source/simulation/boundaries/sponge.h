#pragma once

#include "waves/equation/equation.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// Adds a layer along the faces, in which waves decay at a rate that grows as the square of depth.
/// Collective.
void add_sponge(const Sides &faces, const Boundaries &settings, Equation &equation);

} // namespace tetwave::internal
