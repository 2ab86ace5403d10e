#include <tetwave/mesh/bloch_constraints.h>

#include "base/errors.h"
#include "mesh/dealii_geometry.h"
#include "mesh/periodic_mesh.h"
#include "mesh/triangulation.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>

namespace tetwave {
using namespace internal;

namespace {

template <int dim>
void require_simplices(const dealii::DoFHandler<dim> &handler) {
  if (!handler.get_triangulation().all_reference_cells_are_simplex())
    reject("the triangulation must have only {}, as that of a PeriodicCell does; make it with "
           "tetwave::create_triangulation()",
           simplices_name(dim));
}

} // namespace

template <int dim>
void create_triangulation(const PeriodicCell<dim> &cell,
                          dealii::Triangulation<dim> &triangulation) {
  fill_triangulation(cell.data(), triangulation);
}

template <int dim>
void make_bloch_constraints(const dealii::DoFHandler<dim> &dof_handler,
                            const PeriodicCell<dim> &cell, const Coordinates<dim> &wave_vector,
                            dealii::AffineConstraints<std::complex<double>> &constraints) {
  require_simplices(dof_handler);
  const dealii::FiniteElement<dim> &fe = dof_handler.get_fe();
  if (!fe.has_support_points() || fe.n_dofs_per_vertex() == 0)
    reject("Bloch constraints need a continuous nodal element, not {}; for SIPDG use "
           "tetwave::find_periodic_faces()",
           fe.get_name());
  std::vector<dealii::Point<dim>> points(dof_handler.n_dofs());
  dealii::DoFTools::map_dofs_to_support_points(dealii::MappingFE<dim>(dealii::FE_SimplexP<dim>(1)),
                                               dof_handler, points);

  const Mat3 &lattice = cell.data().lattice;
  LatticePoints classes(lattice);
  std::map<std::pair<unsigned, unsigned>, std::pair<dealii::types::global_dof_index, Shift>>
      masters;
  std::vector<dealii::types::global_dof_index> dofs(fe.n_dofs_per_cell());
  for (const auto &simplex : dof_handler.active_cell_iterators()) {
    simplex->get_dof_indices(dofs);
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

template <int dim>
std::vector<PeriodicFace<dim>> find_periodic_faces(const dealii::DoFHandler<dim> &dof_handler,
                                                   const PeriodicCell<dim> &cell) {
  require_simplices(dof_handler);
  LatticePoints classes(cell.data().lattice);
  std::vector<PeriodicFace<dim>> pairs;
  for (const auto &simplex : dof_handler.active_cell_iterators())
    for (const unsigned face : simplex->face_indices()) {
      if (!simplex->at_boundary(face))
        continue;
      const dealii::Point<dim> centre = simplex->face(face)->center();
      const unsigned index = classes.insert(to_vec3(centre)).index;
      pairs.resize(classes.size(), {{simplex, simplex}, {face, face}, {}});
      PeriodicFace<dim> &pair = pairs[index];
      pair.cells[1] = simplex;
      pair.faces[1] = face;
      pair.translation = centre - pair.cells[0]->face(pair.faces[0])->center();
    }
  for (const PeriodicFace<dim> &pair : pairs)
    if (pair.translation.norm() == 0)
      reject("a boundary face of cell {} has no image: the triangulation is not that of the "
             "periodic cell",
             pair.cells[0]->active_cell_index());
  return pairs;
}

template std::vector<PeriodicFace<2>> find_periodic_faces(const dealii::DoFHandler<2> &,
                                                          const PeriodicCell<2> &);
template std::vector<PeriodicFace<3>> find_periodic_faces(const dealii::DoFHandler<3> &,
                                                          const PeriodicCell<3> &);
template void create_triangulation(const PeriodicCell<2> &, dealii::Triangulation<2> &);
template void create_triangulation(const PeriodicCell<3> &, dealii::Triangulation<3> &);
template void make_bloch_constraints<2>(const dealii::DoFHandler<2> &, const PeriodicCell<2> &,
                                        const Coordinates<2> &,
                                        dealii::AffineConstraints<std::complex<double>> &);
template void make_bloch_constraints<3>(const dealii::DoFHandler<3> &, const PeriodicCell<3> &,
                                        const Coordinates<3> &,
                                        dealii::AffineConstraints<std::complex<double>> &);

} // namespace tetwave
