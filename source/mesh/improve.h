#pragma once

#include "mesh/tet_mesh.h"

namespace tetwave::internal {

/// Lengthens the stable step by moving vertices and flipping edges and faces. Faces on the
/// boundary, between regions or with a tag stay, but with `slides` their vertices move within flat
/// parts. A new cell has the number of one that it replaces.
///
/// It lowers the sum over cells of the 16th power of their stiffness, which is the sum of the
/// squared gradients of the barycentric coordinates. Gmsh's optimizer goes by shape alone, and
/// reaches a shorter step.
void improve(TetMesh &mesh, bool slides = true);

/// The same for triangles, whose vertices never slide.
void improve_triangles(TetMesh &mesh);

/// That stiffness; infinite for a cell that is inside out.
inline double upright_stiffness(const Simplex &cell) {
  if (!(cell.signed_volume() > 0))
    return std::numeric_limits<double>::infinity();
  double sum = 0;
  for (unsigned face = 0; face < 4; ++face)
    sum += cell.area_vector(face).squaredNorm();
  return sum / std::pow(cell.dim * cell.volume(), 2);
}

} // namespace tetwave::internal
