#pragma once

#include "mesh/lattice_points.h"
#include "mesh/tet_mesh.h"

namespace tetwave::internal {

/// What a PeriodicCell holds.
struct PeriodicMesh : TetMesh {
  /// Two sides, each 4 * cell + face. The second touches the first once it is moved by `shift`.
  struct Face {
    unsigned first;
    unsigned second;
    Shift shift;
  };

  /// Checks that the tetrahedra fill the lattice's cell, and that their faces match.
  PeriodicMesh(TetMesh tetrahedra, const Mat3 &lattice);

  Mat3 lattice; ///< the vectors are columns
  std::vector<Face> faces;
};

} // namespace tetwave::internal
