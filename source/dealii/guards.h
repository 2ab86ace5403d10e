#pragma once

#include "dealii/patch_probes.h"

#include <tetwave/fe/internal/fe_bases.h>

// The elements call these from their virtual functions, so that a fault of deal.II which nothing
// has mended is an exception and not a wrong number. They go by what deal.II does, and so hold
// whether tetwave::patches is absent, works, or is bypassed by a deal.II that binds its own calls.
namespace tetwave::internal {

constexpr const char *no_hanging_nodes =
    "cannot have hanging nodes, because constraints on them would leave its mass matrix not "
    "diagonal; refine all cells, or make a graded conforming mesh";

/// Throws for a rule that deal.II has left empty, and for points in the unit cube but outside the
/// reference cell. deal.II's search for the cell around a point makes such: always before 9.6, and
/// since then in FEFieldFunction.
template <int dim>
void refuse_faulty_rule(const dealii::Quadrature<dim> &points);

/// For fill_fe_values(): throws if the unknowns on the edges of this cell are not in the order of
/// the element's functions. `mapping_data` must be those of an FEValues.
template <int dim>
void require_oriented_edges(const LumpedElement &element,
                            const typename dealii::Triangulation<dim>::cell_iterator &cell,
                            const MappingData<dim> &mapping_data);

/// For shape_value(): throws if `caller` is MatrixFree, and that would go wrong with this element.
template <int dim>
void refuse_faulty_matrix_free(const ScalarSimplexElement<dim> &fe, const void *caller);

/// For get_prolongation_matrix().
void refuse_faulty_multigrid();

/// For clone(). If the caller is an FESystem that would write past its table of face permutations,
/// the copy gets an empty one, so that nothing is written. orient_edge_dofs() fills both later.
template <int dim>
void shield_from_fe_system(dealii::FiniteElement<dim> &copy);

} // namespace tetwave::internal
