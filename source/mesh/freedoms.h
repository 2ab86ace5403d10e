#pragma once

#include "mesh/tet_mesh.h"

namespace tetwave::internal {

/// For each vertex on the boundary, between regions or on a tagged face: the projection onto the
/// ways in which it can move while all those surfaces and the borders of their tags stay where they
/// are. That is a plane, a line or nothing.
std::map<std::uint32_t, Mat3> surface_freedoms(const TetMesh &mesh);

} // namespace tetwave::internal
