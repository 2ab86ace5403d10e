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

  double volume() const { return std::abs(lattice.determinant()); }
  double element_size() const { return side_of(volume() / static_cast<double>(cells.size()), dim); }

  Mat3 lattice; ///< the vectors are columns; the third of a plane lattice is (0, 0, 1)
  std::vector<Face> faces;
};

} // namespace tetwave::internal
