#pragma once

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/component_mask.h>
#include <deal.II/lac/affine_constraints.h>

namespace tetwave {

/// Makes a continuous nodal element periodic. It takes the place of deal.II's function of this
/// name, which matches the faces of tetrahedra wrongly.
///
/// Each pair has the boundary ids of two sides, whose meshes must be translations of each other, or
/// it is an InputError. Give all pairs in one call, after any Dirichlet constraints, and then close
/// the constraints. Collective; every rank is sent the unknowns of these sides.
template <int dim>
void make_periodicity_constraints(
    const dealii::DoFHandler<dim> &dof_handler,
    const std::vector<std::pair<dealii::types::boundary_id, dealii::types::boundary_id>> &sides,
    dealii::AffineConstraints<double> &constraints,
    const dealii::ComponentMask &components = dealii::ComponentMask());

} // namespace tetwave
