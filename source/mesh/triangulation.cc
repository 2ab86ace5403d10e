#include "mesh/triangulation.h"

#include "base/errors.h"
#include "fe/dealii_conversions.h"
#include "mesh/dealii_geometry.h"
#include "mesh/improve.h"
#include "mesh/lattice.h"

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_description.h>

namespace tetwave::internal {

template <int dim>
void fill_triangulation(const TetMesh &mesh, dealii::Triangulation<dim> &triangulation) {
  std::vector<bool> used(mesh.vertices.size());
  for (const VertexList &cell : mesh.cells)
    for (const std::uint32_t vertex : cell)
      used[vertex] = true;
  std::vector<dealii::Point<dim>> vertices;
  std::vector<unsigned> new_index(used.size());
  for (std::size_t v = 0; v < used.size(); ++v)
    if (used[v]) {
      new_index[v] = vertices.size();
      vertices.push_back(to_point<dim>(mesh.vertices[v]));
    }
  std::vector cells(mesh.cells.size(), dealii::CellData<dim>(dim + 1));
  for (std::size_t c = 0; c < cells.size(); ++c)
    for (unsigned k = 0; k <= dim; ++k)
      cells[c].vertices[k] = new_index[mesh.cells[c][k]];
  triangulation.create_triangulation(vertices, cells, {});
}

template void fill_triangulation(const TetMesh &, dealii::Triangulation<2> &);
template void fill_triangulation(const TetMesh &, dealii::Triangulation<3> &);

template <int dim>
TetMesh to_tet_mesh(const dealii::Triangulation<dim> &triangulation) {
  if (triangulation.n_active_cells() == 0 || triangulation.has_hanging_nodes() ||
      triangulation.n_active_cells() != triangulation.n_global_active_cells())
    reject(
        "the triangulation must be whole on the first rank, and have cells but no hanging nodes");
  TetMesh mesh;
  mesh.dim = dim;
  for (const dealii::Point<dim> &vertex : triangulation.get_vertices())
    mesh.vertices.push_back(to_vec3(vertex));
  for (const auto &cell : triangulation.active_cell_iterators()) {
    const unsigned index = cell->active_cell_index();
    if (cell->n_vertices() != dim + 1)
      reject("cell {} of the triangulation is not a {}", index, simplex_name(dim));
    mesh.cells.push_back({cell->vertex_index(0), cell->vertex_index(1), cell->vertex_index(2),
                          cell->vertex_index(dim)});
    mesh.cell_regions.push_back(mesh.cell_tags.region_of({static_cast<int>(cell->material_id())}));
    mesh.cell_numbers.push_back(index);
    for (const unsigned face : cell->face_indices())
      if (cell->at_boundary(face))
        mesh.tagged_faces[mesh.face(index, from_dealii_face(face, dim))] =
            mesh.face_tags.region_of({static_cast<int>(cell->face(face)->boundary_id())});
  }
  mesh.orient_cells();
  return mesh;
}

template TetMesh to_tet_mesh(const dealii::Triangulation<2> &);
template TetMesh to_tet_mesh(const dealii::Triangulation<3> &);

namespace {

/// Each cell and boundary face has one tag.
template <int dim>
void fill_with_ids(const TetMesh &mesh, dealii::Triangulation<dim> &triangulation) {
  fill_triangulation(mesh, triangulation);
  for (const auto &cell : triangulation.active_cell_iterators()) {
    const unsigned index = cell->active_cell_index();
    cell->set_material_id(mesh.cell_tags.of_region[mesh.cell_regions[index]][0]);
    for (const unsigned face : cell->face_indices())
      if (cell->at_boundary(face))
        cell->face(face)->set_boundary_id(
            mesh.face_tags
                .of_region[mesh.tagged_faces.at(mesh.face(index, from_dealii_face(face, dim)))][0]);
  }
}

} // namespace
} // namespace tetwave::internal

namespace tetwave {

template <int dim>
void create_lattice(dealii::Triangulation<dim, dim> &triangulation, const LayeredBox<dim> &box,
                    const CellSizes<dim> &sizes) {
  if (triangulation.n_cells() > 0)
    internal::reject("the triangulation for a lattice must be empty");
  internal::fill_with_ids(
      internal::make_lattice(internal::Layers(box), internal::with_dimension<3>(sizes)),
      triangulation);
}

template <int dim>
void improve_cells(dealii::Triangulation<dim, dim> &triangulation, bool slide_on_surfaces) {
  internal::TetMesh mesh = internal::to_tet_mesh(triangulation);
  internal::improve(mesh, slide_on_surfaces);
  triangulation.clear();
  internal::fill_with_ids(mesh, triangulation);
}

template void create_lattice(dealii::Triangulation<2> &, const LayeredBox<2> &,
                             const CellSizes<2> &);
template void create_lattice(dealii::Triangulation<3> &, const LayeredBox<3> &,
                             const CellSizes<3> &);
template void improve_cells(dealii::Triangulation<3> &, bool);

} // namespace tetwave
