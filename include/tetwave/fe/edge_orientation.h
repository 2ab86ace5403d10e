#pragma once

#include <tetwave/fe/element_definition.h>

#include <deal.II/dofs/dof_handler.h>

namespace tetwave {

/// Makes neighbouring cells agree on the order of the unknowns that they share.
///
/// Lumped elements of degree 3 and up have several nodes on each edge. deal.II 9.4 lets two cells
/// read them in opposite directions, which tears the field. On 9.4 and 9.6, `FESystem` also leaves
/// out tables that such elements need. This call mends all that:
///
/// @code
/// dof_handler.distribute_dofs(fe);
/// tetwave::orient_edge_dofs(dof_handler);
/// dealii::DoFRenumbering::Cuthill_McKee(dof_handler);   // stays right
/// @endcode
///
/// A program that links `tetwave::tetwave` need not call it. One that links `tetwave::elements`
/// alone should, after each `distribute_dofs()`; if it forgets, `FEValues::reinit()` on a cell of
/// the DoFHandler throws. The call needs no communication, may be repeated, and does nothing where
/// nothing is wrong. On deal.II 9.5 it throws, and names distribute_dofs_by_edge_directions().
///
/// @param dof_handler One whose unknowns have been distributed.
template <int dim>
void orient_edge_dofs(dealii::DoFHandler<dim> &dof_handler);

/// Takes the place of `distribute_dofs()` for lumped elements of degree 3 and up on deal.II 9.5.
///
/// That version reads each edge in the triangulation's direction, in inline code that nothing can
/// correct. So each cell gets the variant of the element whose nodes run that way: one of 64 on
/// tetrahedra, and of 8 on triangles. They form an `hp::FECollection`, and need `hp::FEValues`:
///
/// @code
/// tetwave::distribute_dofs_by_edge_directions<3>(dof_handler, "ML3n32");
/// dealii::hp::FEValues<3> values(mappings, dof_handler.get_fe_collection(), rules, flags);
/// @endcode
///
/// The same code is right on every version; from 9.6 on the collection has one element. Call it
/// again after refining. WaveOperator takes such a DoFHandler too. Before 9.6 the triangulation
/// must be a serial or a shared one.
///
/// @param dof_handler One that has not been given a single element before.
/// @param element The lumped element.
/// @param n_components 1, or `dim` for FE_SimplexMassLumpedVector.
template <int dim>
void distribute_dofs_by_edge_directions(dealii::DoFHandler<dim> &dof_handler,
                                        const ElementDefinition<dim> &element,
                                        unsigned n_components = 1);

} // namespace tetwave
