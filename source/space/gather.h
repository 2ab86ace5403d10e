#pragma once

#include "space/mesh_part.h"

namespace tetwave::internal {

/// Some cells of all ranks as one mesh, in their order, and without tagged faces.
struct GatheredMesh : TetMesh {
  /// Only the first rank gets them. Its vertices begin with the corners of the bounding box, so
  /// that it has the same periods. Collective.
  GatheredMesh(const MeshPart &part, const std::vector<bool> &chosen,
               const std::function<std::uint32_t(std::uint32_t side)> &mark_of);

  /// Each cell's place in the order of all.
  std::vector<std::uint32_t> global_cells;
  /// For each face of each cell, what `mark_of` has said.
  std::vector<std::uint32_t> marks;
};

/// All cells with their tags and notes, on the first rank. Collective.
TetMesh whole_mesh(const MeshPart &part);

} // namespace tetwave::internal
