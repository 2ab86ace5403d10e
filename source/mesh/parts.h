#pragma once

#include "mesh/tet_mesh.h"

namespace tetwave::internal {

/// Warns of volumes that touch without common nodes, and of parts that no face joins. Volumes that
/// overlap are an InputError. `other_side` is from pair_faces().
///
/// Points just within and without each boundary face are looked for in the other cells, so an
/// overlap or a gap below a fiftieth of a cell counts as touching.
Warnings examine_parts(const TetMesh &mesh, const std::vector<std::uint32_t> &other_side);

} // namespace tetwave::internal
