#pragma once

#include <tetwave/mesh/periodic_cell.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

#ifndef DEAL_II_WITH_COMPLEX_VALUES
#include <deal.II/lac/affine_constraints.templates.h>
#endif

#include <complex>

namespace tetwave {

/// Fills an empty triangulation with the simplices of a periodic cell.
template <int dim>
void create_triangulation(const PeriodicCell<dim> &cell, dealii::Triangulation<dim> &triangulation);

/// Adds the constraints u(x + a) = exp(i k . a) u(x), for all lattice vectors a, to the unknowns of
/// a continuous nodal element on that triangulation. They are found from support points, because
/// deal.II's periodicity fails on tetrahedra.
///
/// `distribute()` applies them correctly, but `distribute_local_to_global()` forms C^T A C without
/// the conjugate. Give it the constraints of -k for the rows and those of k for the columns.
template <int dim>
void make_bloch_constraints(const dealii::DoFHandler<dim> &dof_handler,
                            const PeriodicCell<dim> &cell, const Coordinates<dim> &wave_vector,
                            dealii::AffineConstraints<std::complex<double>> &constraints);

/// Two boundary faces that are images of each other.
template <int dim>
struct PeriodicFace {
  std::array<typename dealii::DoFHandler<dim>::active_cell_iterator, 2> cells;
  std::array<unsigned, 2> faces;
  /// The lattice vector a from the first face to the second. Beyond the first face, a Bloch wave is
  /// exp(-i k . a) times that in the second cell.
  dealii::Tensor<1, dim> translation;
};

/// Each pair once. For SIPDG these take the place of constraints, as interior faces.
template <int dim>
std::vector<PeriodicFace<dim>> find_periodic_faces(const dealii::DoFHandler<dim> &dof_handler,
                                                   const PeriodicCell<dim> &cell);

} // namespace tetwave
