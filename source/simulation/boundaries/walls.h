#pragma once

#include "waves/equation/equation.h"

#include <tetwave/simulation/setup.h>

// As BoundaryKind::add_terms.
namespace tetwave::internal {

/// Keeps the nodes of solids from moving across the faces. A node on faces that meet at over about
/// 25 degrees is held by each of them, and any other along their mean normal.
void add_rollers(const Sides &faces, const Boundaries &settings, Equation &equation);

void add_impedances(const Sides &faces, const Boundaries &settings, Equation &equation);

} // namespace tetwave::internal
