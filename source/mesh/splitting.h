#pragma once

#include "mesh/tet_mesh.h"

namespace tetwave::internal {

/// Cuts each tetrahedron into eight at the middles of its edges. The inner four share the shortest
/// of the three possible diagonals, which keeps their quality however often this is repeated. The
/// parts keep the cell's shape, tags and number.
TetMesh split_cells(const TetMesh &mesh);

} // namespace tetwave::internal
