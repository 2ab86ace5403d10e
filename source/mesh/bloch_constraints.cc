#include <tetwave/mesh/bloch_constraints.h>

#include "base/errors.h"
#include "fe/dealii_conversions.h"
#include "mesh/periodic_mesh.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/grid_tools.h>

namespace tetwave {
using namespace internal;

template <int dim>
void create_triangulation(const PeriodicCell<dim> &cell,
                          dealii::Triangulation<dim> &triangulation) {
  const PeriodicMesh &mesh = cell.data();
  std::vector<dealii::Point<dim>> vertices;
  for (const Vec3 &vertex : mesh.vertices)
    vertices.push_back(to_point(vertex));
  std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    cells[c].vertices.assign(mesh.cells[c].begin(), mesh.cells[c].end());
  dealii::SubCellData no_faces;
  dealii::GridTools::delete_unused_vertices(vertices, cells, no_faces);
  triangulation.create_triangulation(vertices, cells, no_faces);
}

template <int dim>
void make_bloch_constraints(const dealii::DoFHandler<dim> &dof_handler,
                            const PeriodicCell<dim> &cell, const Coordinates<dim> &wave_vector,
                            dealii::AffineConstraints<std::complex<double>> &constraints) {
  const dealii::FiniteElement<dim> &fe = dof_handler.get_fe();
  if (!fe.has_support_points() || fe.n_dofs_per_vertex() == 0)
    reject("Bloch constraints need a continuous nodal element, not {}", fe.get_name());
  std::vector<dealii::Point<dim>> points(dof_handler.n_dofs());
  dealii::DoFTools::map_dofs_to_support_points(dealii::MappingFE<dim>(dealii::FE_SimplexP<dim>(1)),
                                               dof_handler, points);

  const Mat3 &lattice = cell.data().lattice;
  LatticePoints classes(lattice);
  std::map<std::pair<unsigned, unsigned>, std::pair<dealii::types::global_dof_index, Shift>>
      masters;
  std::vector<dealii::types::global_dof_index> dofs(fe.n_dofs_per_cell());
  for (const auto &tetrahedron : dof_handler.active_cell_iterators()) {
    tetrahedron->get_dof_indices(dofs);
    for (unsigned i = 0; i < dofs.size(); ++i) {
      const auto [index, shift] = classes.insert(to_vec3(points[dofs[i]]));
      const auto &[master, master_shift] =
          masters.try_emplace({index, fe.system_to_component_index(i).first}, dofs[i], shift)
              .first->second;
      if (master == dofs[i] || constraints.is_constrained(dofs[i]))
        continue;
      constraints.add_line(dofs[i]);
      constraints.add_entry(
          dofs[i], master,
          std::polar(1.0, to_vec3(wave_vector).dot(lattice * to_vec3(shift - master_shift))));
    }
  }
}

template void create_triangulation(const PeriodicCell<3> &, dealii::Triangulation<3> &);
template void make_bloch_constraints<3>(const dealii::DoFHandler<3> &, const PeriodicCell<3> &,
                                        const Coordinates<3> &,
                                        dealii::AffineConstraints<std::complex<double>> &);

} // namespace tetwave
