#pragma once

#include <deal.II/dofs/dof_handler.h>

namespace tetwave {

/// Makes neighbouring cells agree on the order of the unknowns along their common edges. Call it
/// after `distribute_dofs()` and after every renumbering, before the unknowns are used.
///
/// deal.II 9.4 takes every edge of a tetrahedron to be in standard orientation, which breaks
/// continuity where an edge has two or more nodes. If the call is missing, `FEValues::reinit()`
/// throws at the first cell that is affected.
///
/// The call is idempotent, needs no communication, and does nothing for other elements or on
/// deal.II 9.6 and later.
template <int dim>
void orient_edge_dofs(dealii::DoFHandler<dim> &dof_handler);

} // namespace tetwave
