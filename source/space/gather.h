#pragma once

#include "space/mesh_part.h"

namespace tetwave::internal {

/// Some cells of all ranks as one mesh, in their order, and without tagged faces.
struct GatheredMesh : MeshPiece {
  /// Only the first rank gets them. Its vertices begin with the corners of the bounding box, so
  /// that it has the same periods. Collective.
  GatheredMesh(const MeshPart &part, const std::vector<bool> &chosen, const MarkOf &mark_of);
};

/// All cells with their tags and notes, on the first rank. Collective.
TetMesh whole_mesh(const MeshPart &part);

} // namespace tetwave::internal
