#pragma once

#include "simulation/mesh_part.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// The condition on each boundary face.
class BoundaryMap {
public:
  struct Face {
    std::uint32_t cell;
    unsigned face;
    Boundary kind; ///< never a free surface, which is Dirichlet or Neumann
  };

  /// Collective. A tag that is on no boundary face is an InputError.
  BoundaryMap(const MeshPart &part, const Boundaries &boundaries, unsigned n_components);

  /// Of the owned cells, ascending.
  std::vector<Face> faces;

  bool is_dirichlet(std::size_t cell, unsigned face) const;
};

} // namespace tetwave::internal
