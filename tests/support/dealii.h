#pragma once

// What the tests that use deal.II have in common.

#include <mesh/dealii_geometry.h>
#include <numerics/conformity.h>
#include <support/checks.h>
#include <tetwave/fe.h>
#include <tetwave/physics/forms.h>
#include <tetwave/physics/sipdg.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/vector_tools_boundary.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

namespace tetwave::test {

using DofIndices = std::vector<dealii::types::global_dof_index>;

template <int dim = 3>
const dealii::Mapping<dim> &linear_mapping() {
  static const dealii::MappingFE<dim> mapping(dealii::FE_SimplexP<dim>(1));
  return mapping;
}

template <typename Cell>
DofIndices dofs_of(const Cell &cell) {
  DofIndices dofs(cell->get_fe().n_dofs_per_cell());
  cell->get_dof_indices(dofs);
  return dofs;
}

/// Unknowns on a shuffled mesh of the unit cube.
struct ShuffledSpace {
  ShuffledSpace(const dealii::FiniteElement<3> &fe, unsigned n, unsigned seed) {
    internal::make_shuffled_mesh(triangulation, n, seed);
    handler.reinit(triangulation);
    handler.distribute_dofs(fe);
  }
  dealii::Triangulation<3> triangulation;
  dealii::DoFHandler<3> handler;
};

/// Component a is (1 + slope(a) . x)^p.
class PowerSolution : public dealii::Function<3> {
public:
  PowerSolution(const Material<3> &material, unsigned p)
      : dealii::Function<3>(material.n_components()), material(material), p(p) {}

  double value(const dealii::Point<3> &x, unsigned a) const override {
    return std::pow(1 + slope(a) * x, p);
  }

  /// -div C : grad u
  double load(const dealii::Point<3> &x, unsigned a) const {
    double sum = 0;
    for (unsigned b = 0; b < n_components && p > 1; ++b)
      for (unsigned ij = 0; ij < 9; ++ij)
        sum -= material.stiffness(a, ij / 3, b, ij % 3) * slope(b)[ij / 3] * slope(b)[ij % 3] * p *
               (p - 1) * std::pow(1 + slope(b) * x, p - 2);
    return sum;
  }

  dealii::Vector<double> cell_load(const dealii::FEValues<3> &values) const {
    dealii::Vector<double> result(values.dofs_per_cell);
    for (const unsigned q : values.quadrature_point_indices())
      for (unsigned a = 0; a < n_components; ++a) {
        const double weight = load(values.quadrature_point(q), a) * values.JxW(q);
        for (const unsigned i : values.dof_indices())
          result(i) += weight * values.shape_value_component(i, q, a);
      }
    return result;
  }

private:
  static dealii::Point<3> slope(unsigned a) {
    return {0.3 - 0.2 * a, 0.1 * a - 0.4, 0.2 + 0.15 * a};
  }

  Material<3> material;
  unsigned p;
};

inline std::vector<Material<3>> scalar_and_vector_materials() {
  return {Material<3>::acoustic(1.3, 0.8), Material<3>::elastic(1.2, 2.1, 1)};
}

} // namespace tetwave::test
