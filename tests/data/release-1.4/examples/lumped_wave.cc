// The wave equation u'' = Laplace u in the unit cube, written as for any deal.II element. The lines
// marked "tetwave" are all that differs from a program with FE_SimplexP. They make the mass matrix
// diagonal, so that no step solves a linear system.

#include <tetwave/fe.h> // tetwave

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

using namespace dealii;

// A standing wave whose normal derivative vanishes on the walls.
struct Solution : Function<3> {
  double value(const Point<3> &x, unsigned /*component*/) const override {
    const double pi = numbers::PI;
    return std::cos(pi * x[0]) * std::cos(pi * x[1]) * std::cos(std::sqrt(2) * pi * get_time());
  }
};

double solve(unsigned n) {
  Triangulation<3> triangulation;
  GridGenerator::subdivided_hyper_cube_with_simplices(triangulation, n);
  const MappingFE<3> mapping(FE_SimplexP<3>(1));

  const tetwave::FE_SimplexMassLumped<3> fe("ML3n32");                 // tetwave
  const tetwave::QMassLumped<3> mass_rule(fe.definition());            // tetwave
  const tetwave::QCollapsedGauss<3> stiffness_rule(2 * fe.degree - 2); // tetwave
  DoFHandler<3> dof_handler(triangulation);
  dof_handler.distribute_dofs(fe);

  DynamicSparsityPattern couplings(dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(dof_handler, couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> stiffness(pattern);
  Vector<double> mass(dof_handler.n_dofs());

  FEValues<3> nodes(mapping, fe, mass_rule, update_JxW_values);
  FEValues<3> values(mapping, fe, stiffness_rule, update_gradients | update_JxW_values);
  std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators()) {
    nodes.reinit(cell);
    values.reinit(cell);
    FullMatrix<double> local(dofs.size());
    for (const unsigned i : values.dof_indices())
      for (const unsigned j : values.dof_indices())
        for (const unsigned q : values.quadrature_point_indices())
          local(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
    cell->get_dof_indices(dofs);
    stiffness.add(dofs, local);
    mass.add(dofs, nodes.get_JxW_values()); // point i is the node of shape function i
  }

  // Leap-frog, with a step so small that the error is that of the element.
  Solution exact;
  Vector<double> u(mass.size());
  Vector<double> velocity(mass.size());
  Vector<double> force(mass.size());
  VectorTools::interpolate(mapping, dof_handler, exact, u);
  const double step = 0.0002;
  for (unsigned k = 0; k < 1000; ++k) {
    stiffness.vmult(force, u);
    for (unsigned i = 0; i < u.size(); ++i)
      velocity(i) -= (k == 0 ? step / 2 : step) * force(i) / mass(i);
    u.add(step, velocity);
    exact.advance_time(step);
  }

  Vector<double> errors;
  VectorTools::integrate_difference(mapping, dof_handler, u, exact, errors, stiffness_rule,
                                    VectorTools::L2_norm);
  std::cout << dof_handler.n_dofs() << " unknowns: L2 error " << errors.l2_norm() << '\n';
  return errors.l2_norm();
}

int main() {
  const double coarse = solve(3);
  const double order = std::log2(coarse / solve(6));
  std::cout << "order " << order << '\n';
  return order > 3.7 ? 0 : 1;
}
