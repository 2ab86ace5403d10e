#pragma once

#include "space/mesh_part.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// The boundary faces by their condition; all others are Neumann faces.
struct BoundaryMap {
  /// Collective. A tag that is on no boundary face is an InputError.
  BoundaryMap(const MeshPart &part, const Boundaries &boundaries, unsigned n_components);

  Sides dirichlet;
  /// With those behind a sponge.
  Sides absorbing;
  Sides sponge;
};

} // namespace tetwave::internal
