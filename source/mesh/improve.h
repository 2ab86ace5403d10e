#pragma once

#include "mesh/tet_mesh.h"

namespace tetwave::internal {

/// Lengthens the stable step by moving inner vertices and flipping edges and faces. Faces on the
/// boundary, between regions or with a tag stay. A new cell has the number of one that it replaces.
///
/// It lowers the sum over cells of the eighth power of their stiffness, which is the sum of the squared
/// gradients of the barycentric coordinates. Gmsh's and Netgen's optimizers go by shape alone, and
/// reach a step that is a quarter to a third shorter.
void improve(TetMesh &mesh);

} // namespace tetwave::internal
