#pragma once

#include <deal.II/dofs/dof_handler.h>

namespace tetwave {

/// Makes neighbouring cells agree on the order of the unknowns along their common edges, which
/// deal.II 9.4 does not.
///
/// `distribute_dofs()` and `renumber_dofs()` do this themselves in a program that links tetwave
/// ahead of deal.II, as the CMake target does. Any other program gets a warning, and must call this
/// after each of them; if it does not, `FEValues::reinit()` throws.
///
/// The call is idempotent, needs no communication, and does nothing for other elements or on
/// deal.II 9.6 and later.
template <int dim>
void orient_edge_dofs(dealii::DoFHandler<dim> &dof_handler);

} // namespace tetwave
