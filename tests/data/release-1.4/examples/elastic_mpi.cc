// An elastic cube that rings in one of its modes, on a distributed mesh with Trilinos matrices.
// Run it as: mpirun -n 2 elastic_mpi

#include <tetwave/fe.h>
#include <tetwave/physics/forms.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

using namespace dealii;

// A shear wave with no traction on the walls. With a speed of 1, its period is sqrt(2).
struct Mode : Function<3> {
  Mode() : Function<3>(3) {}
  double value(const Point<3> &x, unsigned component) const override {
    const Point<3> y = numbers::PI * x;
    return std::array{std::cos(y[0]) * std::sin(y[1]), -std::sin(y[0]) * std::cos(y[1]),
                      0.0}[component];
  }
};

int main(int argc, char **argv) {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  MPI_Comm comm = MPI_COMM_WORLD;

  // Cut a serial mesh into slabs, and keep this rank's.
  Triangulation<3> serial;
  GridGenerator::subdivided_hyper_cube_with_simplices(serial, 3);
  for (const auto &cell : serial.active_cell_iterators())
    cell->set_subdomain_id(cell->active_cell_index() * Utilities::MPI::n_mpi_processes(comm) /
                           serial.n_active_cells());
  parallel::fullydistributed::Triangulation<3> triangulation(comm);
  triangulation.create_triangulation(
      TriangulationDescription::Utilities::create_description_from_triangulation(serial, comm));

  const tetwave::FE_SimplexMassLumpedVector<3> fe("ML3n32");
  DoFHandler<3> dof_handler(triangulation);
  dof_handler.distribute_dofs(fe);

  const IndexSet &owned = dof_handler.locally_owned_dofs();
  TrilinosWrappers::SparsityPattern pattern(owned, comm);
  DoFTools::make_sparsity_pattern(dof_handler, pattern);
  pattern.compress();
  TrilinosWrappers::SparseMatrix stiffness(pattern);
  TrilinosWrappers::MPI::Vector inverse_mass(owned, comm);

  const auto material = tetwave::Material<3>::elastic(1, 2, 1);
  const MappingFE<3> mapping(FE_SimplexP<3>(1));
  FEValues<3> nodes(mapping, fe, tetwave::QMassLumped<3>(fe.definition()),
                    update_values | update_JxW_values);
  FEValues<3> values(mapping, fe, tetwave::QCollapsedGauss<3>(2 * fe.degree - 2),
                     update_gradients | update_JxW_values);
  std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    nodes.reinit(cell);
    values.reinit(cell);
    FullMatrix<double> local_mass(dofs.size());
    FullMatrix<double> local_stiffness(dofs.size());
    tetwave::add_mass(nodes, material, local_mass);
    tetwave::add_stiffness(values, material, local_stiffness);
    cell->get_dof_indices(dofs);
    stiffness.add(dofs, local_stiffness);
    for (unsigned i = 0; i < dofs.size(); ++i)
      inverse_mass(dofs[i]) += local_mass(i, i);
  }
  stiffness.compress(VectorOperation::add);
  inverse_mass.compress(VectorOperation::add);
  for (double &entry : inverse_mass)
    entry = 1 / entry;

  // Leap-frog over one period, after which the field should be what it was.
  TrilinosWrappers::MPI::Vector start(owned, comm);
  VectorTools::interpolate(mapping, dof_handler, Mode(), start);
  TrilinosWrappers::MPI::Vector u = start;
  TrilinosWrappers::MPI::Vector velocity(owned, comm);
  TrilinosWrappers::MPI::Vector force(owned, comm);
  const unsigned n_steps = 400;
  const double step = std::sqrt(2) / n_steps;
  for (unsigned k = 0; k < n_steps; ++k) {
    stiffness.vmult(force, u);
    force.scale(inverse_mass);
    velocity.add(k == 0 ? -step / 2 : -step, force);
    u.add(step, velocity);
  }
  u -= start;
  const double error = u.linfty_norm();
  if (Utilities::MPI::this_mpi_process(comm) == 0)
    std::cout << dof_handler.n_dofs() << " unknowns: largest error " << error << '\n';
  return error < 0.01 ? 0 : 1;
}
