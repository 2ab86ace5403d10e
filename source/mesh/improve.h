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

} // namespace tetwave::internal
