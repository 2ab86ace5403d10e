#pragma once

#include "mesh/tet_mesh.h"

namespace tetwave::internal {

/// Cuts each edge into `n` and each tetrahedron into n³, or each triangle into n², after
/// Freudenthal. A cell's parts have the same three shapes for any `n`, so their quality does not
/// fall. They keep its curvature, tags and number.
TetMesh split_cells(const TetMesh &mesh, unsigned n);

} // namespace tetwave::internal
