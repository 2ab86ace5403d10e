#pragma once

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/component_mask.h>
#include <deal.II/lac/affine_constraints.h>

namespace tetwave {

/// Makes a continuous nodal element periodic. It takes the place of deal.II's function of this
/// name, which matches the faces of tetrahedra wrongly. Collective; every rank is sent the unknowns
/// of the periodic sides.
///
/// @code
/// tetwave::make_periodicity_constraints(dof_handler, {{0, 1}, {2, 3}}, constraints);
/// constraints.close();
/// @endcode
///
/// @param dof_handler One with distributed unknowns.
/// @param sides All pairs of boundary ids. The meshes of a pair must be translations of each other,
///   or it is an InputError.
/// @param constraints They get the new entries, and should already have any Dirichlet ones.
/// @param components The components that are periodic; by default all.
template <int dim>
void make_periodicity_constraints(
    const dealii::DoFHandler<dim> &dof_handler,
    const std::vector<std::pair<dealii::types::boundary_id, dealii::types::boundary_id>> &sides,
    dealii::AffineConstraints<double> &constraints,
    const dealii::ComponentMask &components = dealii::ComponentMask());

} // namespace tetwave
