#include "mesh/edge_nodes.h"

#include "base/errors.h"

namespace tetwave::internal {

void EdgeNodes::add(const TetMesh &mesh, const std::array<std::uint32_t, 6> &nodes) {
  const VertexList &corners = mesh.cells.back();
  for (unsigned edge = 0; edge < (mesh.dim == 3 ? 6 : 3); ++edge) {
    const auto [a, b] =
        std::minmax(corners[edge_vertices[edge][0]], corners[edge_vertices[edge][1]]);
    const Vec3 middle = (mesh.vertices[a] + mesh.vertices[b]) / 2;
    const Vec3 offset = mesh.vertices[nodes[edge]] - middle;
    // Less is taken for rounding, which would make every cell pay for being curved.
    const double negligible =
        1e-7 * (mesh.vertices[a] - mesh.vertices[b]).norm() + 1e-14 * middle.norm();
    if (offset.norm() > negligible &&
        (offsets.try_emplace({a, b}, offset).first->second - offset).norm() > negligible)
      reject("cell {} and an earlier one have different nodes on their common edge near ({:g})",
             mesh.cell_numbers.back(), fmt::join(to_coordinates(middle), ", "));
  }
}

void EdgeNodes::bend(TetMesh &mesh) const {
  if (offsets.empty()) {
    mesh.warnings.push_back({"no-curved-cells",
                             "Mesh/Curved has no effect, because every edge of the mesh is "
                             "straight. Mesh a curved shape with gmsh -order 2."});
    return;
  }
  std::size_t n_curved = 0;
  for (const VertexList &corners : mesh.cells) {
    std::array<Vec3, 6> of_edges;
    bool is_curved = false;
    for (unsigned edge = 0; edge < 6; ++edge) {
      const auto found = offsets.find(
          std::minmax(corners[edge_vertices[edge][0]], corners[edge_vertices[edge][1]]));
      of_edges[edge] =
          found == offsets.end() || (mesh.dim == 2 && edge > 2) ? Vec3::Zero() : found->second;
      is_curved = is_curved || found != offsets.end();
    }
    mesh.bends.push_back(is_curved ? Bend(quadratic_bend(of_edges).leftCols(mesh.dim == 3 ? 10 : 6))
                                   : Bend());
    n_curved += is_curved ? 1 : 0;
  }
  mesh.examine_bends();
  mesh.notes.push_back(fmt::format("{} of the {} cells are curved", n_curved, mesh.cells.size()));
}

} // namespace tetwave::internal
