#pragma once

/// \file
/// The cell integrals of the wave equation, for any element whose shape functions each have one
/// component. Each function adds to a matrix of size `n_dofs_per_cell()`, and takes either one
/// material or one for each quadrature point.
///
/// @code
/// values.reinit(cell);
/// dealii::FullMatrix<double> stiffness(fe.n_dofs_per_cell());
/// tetwave::add_stiffness(values, material, stiffness);
/// @endcode

#include <tetwave/physics/material.h>

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>

namespace tetwave {

/// Adds (rho u, w). Needs `update_values | update_JxW_values`.
template <int dim>
void add_mass(const dealii::FEValuesBase<dim> &values, const Material<dim> &material,
              dealii::FullMatrix<double> &matrix);

template <int dim>
void add_mass(const dealii::FEValuesBase<dim> &values, const std::vector<Material<dim>> &materials,
              dealii::FullMatrix<double> &matrix);

/// Adds (C : grad u, grad w). Needs `update_gradients | update_JxW_values`.
template <int dim>
void add_stiffness(const dealii::FEValuesBase<dim> &values, const Material<dim> &material,
                   dealii::FullMatrix<double> &matrix);

template <int dim>
void add_stiffness(const dealii::FEValuesBase<dim> &values,
                   const std::vector<Material<dim>> &materials, dealii::FullMatrix<double> &matrix);

} // namespace tetwave
