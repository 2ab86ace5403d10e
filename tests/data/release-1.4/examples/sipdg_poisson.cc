// The SIPDG forms in your own assembly loop: -div(grad u / density) = 0, with a density that jumps
// at x = 1/2 and with Dirichlet values. The solution is linear on each side, so it comes out
// exactly.

#include <tetwave/fe.h>
#include <tetwave/physics/forms.h>
#include <tetwave/physics/sipdg.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

#include <iostream>

using namespace dealii;
using Cell = DoFHandler<3>::active_cell_iterator;

struct Solution : Function<3> {
  double value(const Point<3> &x, unsigned /*component*/) const override {
    return (x[0] - 0.5) * (x[0] < 0.5 ? 1 : 10);
  }
};

const tetwave::Material<3> &material_of(const Cell &cell) {
  static const auto light = tetwave::Material<3>::acoustic(1, 1);
  static const auto heavy = tetwave::Material<3>::acoustic(10, 1);
  return cell->center()[0] < 0.5 ? light : heavy;
}

std::vector<types::global_dof_index> dofs_of(std::initializer_list<Cell> cells) {
  std::vector<types::global_dof_index> all;
  for (const Cell &cell : cells) {
    std::vector<types::global_dof_index> dofs(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    all.insert(all.end(), dofs.begin(), dofs.end());
  }
  return all;
}

int main() {
  const unsigned degree = 3;
  Triangulation<3> triangulation;
  GridGenerator::subdivided_hyper_cube_with_simplices(triangulation, 2);
  const MappingFE<3> mapping(FE_SimplexP<3>(1));
  const tetwave::FE_SimplexOrthogonalDG<3> fe(degree);
  DoFHandler<3> dof_handler(triangulation);
  dof_handler.distribute_dofs(fe);

  DynamicSparsityPattern couplings(dof_handler.n_dofs());
  DoFTools::make_flux_sparsity_pattern(dof_handler, couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  Vector<double> solution(dof_handler.n_dofs());

  // The penalties depend on a cell's shape and material, and are computed once.
  using Form = tetwave::SIPDG<3>;
  const Form form(degree, tetwave::Penalty::sharp);
  std::vector<std::array<double, 4>> penalties;
  for (const Cell &cell : dof_handler.active_cell_iterators())
    penalties.push_back(form.penalties(cell, material_of(cell)));

  const tetwave::QCollapsedGauss<3> rule(2 * degree);
  FEValues<3> values(mapping, fe, rule, update_gradients | update_JxW_values);
  FEFaceValues<3> here(mapping, fe, tetwave::QSymmetricFace<3>(2 * degree), Form::face_flags());
  FEFaceValues<3> there(mapping, fe, here.get_quadrature(), Form::face_flags());
  const auto side = [&](FEFaceValues<3> &face_values, const Cell &cell, unsigned face) {
    face_values.reinit(cell, face);
    return Form::Side{face_values, material_of(cell), penalties[cell->active_cell_index()][face]};
  };

  const Solution exact;
  for (const Cell &cell : dof_handler.active_cell_iterators()) {
    FullMatrix<double> local(fe.n_dofs_per_cell());
    Vector<double> load(fe.n_dofs_per_cell());
    values.reinit(cell);
    tetwave::add_stiffness(values, material_of(cell), local);
    for (const unsigned face : cell->face_indices()) {
      if (cell->at_boundary(face)) {
        const Form::Side wall = side(here, cell, face);
        std::vector<Vector<double>> given(here.n_quadrature_points, Vector<double>(1));
        exact.vector_value_list(here.get_quadrature_points(), given);
        form.add_dirichlet_face(wall, local);
        form.add_dirichlet_values(wall, given, load);
      } else if (const Cell neighbour = cell->neighbor(face); cell < neighbour) { // once a face
        FullMatrix<double> both(local.m() + local.m());
        form.add_interior_face(side(here, cell, face),
                               side(there, neighbour, cell->neighbor_of_neighbor(face)), both);
        matrix.add(dofs_of({cell, neighbour}), both);
      }
    }
    matrix.add(dofs_of({cell}), local);
    solution.add(dofs_of({cell}), load);
  }
  SparseDirectUMFPACK().solve(matrix, solution);

  Vector<double> errors;
  VectorTools::integrate_difference(mapping, dof_handler, solution, exact, errors, rule,
                                    VectorTools::L2_norm);
  std::cout << "L2 error " << errors.l2_norm() << '\n';
  return errors.l2_norm() < 1e-10 ? 0 : 1;
}
