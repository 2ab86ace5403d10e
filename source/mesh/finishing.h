#pragma once

#include "mesh/edge_nodes.h"

namespace tetwave::internal {

/// The region that has the tags of both.
std::uint32_t join_regions(Tags &tags, std::uint32_t a, std::uint32_t b);

/// Adds a region's tags to those that the face has.
void tag_face(TetMesh &mesh, Triangle face, std::uint32_t region);

/// What follows the reading of any format: cells that are given twice become one, and all get
/// positive volumes. They follow the `edge_nodes` if those are given. There must be a cell.
void finish_reading(TetMesh &mesh, const EdgeNodes *edge_nodes, bool has_higher_order);

} // namespace tetwave::internal
