#pragma once

#include "base/simplex.h"

#include <tetwave/fe/element_definition.h>
#include <tetwave/fe/internal/dealii_versions.h>

// What the elements ask of this folder, which holds all that works around deal.II.
namespace tetwave::internal {

/// Whether an element, or any part of it, is one of tetwave's.
template <int dim>
bool is_tetwave_element(const dealii::FiniteElement<dim> &fe);

/// The column for an orientation code in an element's table of face permutations. deal.II before
/// 9.6 reads past the table's six columns for one code.
unsigned face_table_column(unsigned code);

/// The cells into which deal.II cuts the reference cell. From 9.6 on it has three ways.
template <int dim>
std::vector<Simplex> reference_children(const dealii::RefinementCase<dim> &refinement);

/// Throws on deal.II 9.5 for an element with several nodes on an edge.
void require_orientable_edges(const std::string &element_name, unsigned nodes_per_edge);

/// Throws for points in the unit cube but outside the reference cell. deal.II's search for the cell
/// around a point makes such: always before 9.6, and since then in FEFieldFunction.
template <int dim>
void refuse_misplaced_points(const dealii::Quadrature<dim> &points);

/// Lets FETools::get_fe_by_name() find an element that is not built in.
template <int dim>
void remember_by_name(const ElementDefinition<dim> &element);
/// The last such element of this name, or else as ElementDefinition's constructor.
template <int dim>
ElementDefinition<dim> recall_by_name(const std::string &name);

// These two are for programs in which is_interposed() is false, and do nothing in others.

/// To be called in clone(): aborts if the caller is an FESystem that would corrupt memory.
template <int dim>
void refuse_fe_system(const dealii::FiniteElement<dim> &fe);

/// To be called in fill_fe_values(): throws if the unknowns on the current cell of the FEValues
/// that owns `output` need orient_edge_dofs().
template <int dim>
void require_oriented_edges(const dealii::FiniteElement<dim> &fe, const ElementData<dim> &output);

} // namespace tetwave::internal
