#pragma once

// Helpers for the matrices of one cell or face.

#include "base/errors.h"
#include "mesh/dealii_geometry.h"

#include <tetwave/physics/material.h>

#include <deal.II/fe/fe.h>
#include <deal.II/lac/full_matrix.h>

namespace tetwave::internal {

inline void require_size(const dealii::FullMatrix<double> &matrix, std::size_t size) {
  if (matrix.m() != size || matrix.n() != size)
    reject("the local matrix must be {0} by {0}, but is {1} by {2}", size, matrix.m(), matrix.n());
}

template <int dim, int material_dim>
void require_components(const dealii::FiniteElement<dim> &fe,
                        const Material<material_dim> &material) {
  if (fe.n_components() != material.n_components() || !fe.is_primitive())
    reject("the material needs a primitive element with {} components, not {}",
           material.n_components(), fe.get_name());
}

/// The shape functions of each component, in the order of the scalar element.
template <int dim>
std::vector<std::vector<unsigned>> dofs_by_component(const dealii::FiniteElement<dim> &fe) {
  std::vector<std::vector<unsigned>> dofs(fe.n_components());
  for (unsigned i = 0; i < fe.n_dofs_per_cell(); ++i)
    dofs[fe.system_to_component_index(i).first].push_back(i);
  return dofs;
}

inline void add_to(dealii::FullMatrix<double> &matrix, const RealMatrix &terms) {
  require_size(matrix, terms.rows());
  for (Index i = 0; i < terms.rows(); ++i)
    for (Index j = 0; j < terms.cols(); ++j)
      matrix(i, j) += terms(i, j);
}

} // namespace tetwave::internal
