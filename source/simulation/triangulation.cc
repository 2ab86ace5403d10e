#include "simulation/triangulation.h"

#include "base/errors.h"
#include "fe/dealii_conversions.h"

#include <tetwave/fe.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/grid/tria_description.h>

namespace tetwave::internal {

std::shared_ptr<const dealii::Triangulation<3>> make_triangulation(const MeshPart &part) {
  dealii::TriangulationDescription::Description<3, 3> description;
  description.comm = part.comm;
  description.settings = dealii::TriangulationDescription::default_setting;
  description.smoothing = dealii::Triangulation<3>::none;
  for (const Vec3 &vertex : part.vertices)
    description.coarse_cell_vertices.push_back(to_point(vertex));
  description.coarse_cells.reserve(part.cells.size());
  auto &infos = description.cell_infos.emplace_back(part.cells.size());
  for (std::size_t c = 0; c < part.cells.size(); ++c) {
    description.coarse_cells.emplace_back(4).vertices.assign(part.cells[c].begin(),
                                                             part.cells[c].end());
    description.coarse_cell_index_to_coarse_cell_id.push_back(part.global_cells[c]);
    infos[c].id = dealii::CellId(part.global_cells[c], {}).to_binary<3>();
    infos[c].subdomain_id = infos[c].level_subdomain_id = part.owner(c);
    infos[c].manifold_id = dealii::numbers::flat_manifold_id;
    infos[c].manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
    infos[c].manifold_quad_ids.fill(dealii::numbers::flat_manifold_id);
  }
  const auto triangulation =
      std::make_shared<dealii::parallel::fullydistributed::Triangulation<3>>(part.comm);
  triangulation->create_triangulation(description);
  return triangulation;
}

std::vector<std::uint64_t> distribute_nodes(const MeshPart &part,
                                            const ElementDefinition<3> &element) {
  const auto triangulation = make_triangulation(part);
  dealii::DoFHandler<3> handler(*triangulation);
  handler.distribute_dofs(FE_SimplexMassLumped<3>(element));
  orient_edge_dofs(handler);
  std::vector<std::uint64_t> nodes;
  nodes.reserve(part.cells.size() * element.n_nodes());
  std::vector<dealii::types::global_dof_index> of_cell(element.n_nodes());
  for (const auto &cell : handler.active_cell_iterators()) {
    cell->get_dof_indices(of_cell);
    nodes.insert(nodes.end(), of_cell.begin(), of_cell.end());
  }
  return nodes;
}

TetMesh to_tet_mesh(const dealii::Triangulation<3> &triangulation) {
  if (triangulation.n_active_cells() == 0 || triangulation.has_hanging_nodes() ||
      triangulation.n_active_cells() != triangulation.n_global_active_cells())
    reject(
        "the triangulation must be whole on the first rank, and have cells but no hanging nodes");
  TetMesh mesh;
  for (const dealii::Point<3> &vertex : triangulation.get_vertices())
    mesh.vertices.push_back(to_vec3(vertex));
  for (const auto &cell : triangulation.active_cell_iterators()) {
    const unsigned index = cell->active_cell_index();
    if (cell->n_vertices() != 4)
      reject("cell {} of the triangulation is not a tetrahedron", index);
    mesh.cells.push_back({cell->vertex_index(0), cell->vertex_index(1), cell->vertex_index(2),
                          cell->vertex_index(3)});
    mesh.cell_regions.push_back(mesh.cell_tags.region_of({static_cast<int>(cell->material_id())}));
    mesh.cell_numbers.push_back(index);
    for (const unsigned face : cell->face_indices())
      if (cell->at_boundary(face))
        mesh.tagged_faces[mesh.face(index, face)] =
            mesh.face_tags.region_of({static_cast<int>(cell->face(face)->boundary_id())});
  }
  mesh.orient_cells();
  return mesh;
}

} // namespace tetwave::internal
