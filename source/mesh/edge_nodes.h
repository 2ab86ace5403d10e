#pragma once

#include "mesh/tet_mesh.h"

namespace tetwave::internal {

/// The nodes in the middles of a mesh's edges, as ten-node cells give them.
class EdgeNodes {
public:
  /// For the mesh's last cell, in the order of edge_vertices. Nodes are among its vertices.
  void add(const TetMesh &mesh, const std::array<std::uint32_t, 6> &nodes);

  /// Gives the mesh its bends, once its cells have their final corners.
  void bend(TetMesh &mesh) const;

private:
  /// By ascending ends, for the edges that are not straight.
  std::map<std::pair<std::uint32_t, std::uint32_t>, Vec3> offsets;
};

} // namespace tetwave::internal
