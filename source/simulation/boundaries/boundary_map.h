#pragma once

#include "space/medium.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// The boundary faces by their condition; all others are Neumann faces.
struct BoundaryMap {
  /// Collective. A tag that is on no boundary face is an InputError.
  BoundaryMap(const MeshPart &part, const Boundaries &boundaries, const Medium &medium);

  /// With those of a perfectly matched layer, whose far side is held still.
  Sides dirichlet;
  /// With those behind a sponge.
  Sides absorbing;
  Sides sponge;
  Sides pml;
};

} // namespace tetwave::internal
