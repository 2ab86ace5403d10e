#pragma once

#include <tetwave/mesh/periodic_cell.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

#include <complex>

namespace tetwave {

/// Fills an empty triangulation with the tetrahedra of a periodic cell.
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

} // namespace tetwave
