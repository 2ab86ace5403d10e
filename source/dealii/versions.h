#pragma once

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

/// Its points are `origin` plus `jacobian` times those of the reference cell.
template <int dim>
struct ChildCell {
  dealii::Point<dim> origin;
  dealii::Tensor<2, dim> jacobian;
};

/// The cells into which deal.II cuts the reference cell. From 9.6 on it has three ways.
template <int dim>
std::vector<ChildCell<dim>> reference_children(const dealii::RefinementCase<dim> &refinement);

/// Lets FETools::get_fe_by_name() find an element that is not built in.
template <int dim>
void remember_by_name(const ElementDefinition<dim> &element);
/// The last such element of this name, or else as ElementDefinition's constructor.
template <int dim>
ElementDefinition<dim> recall_by_name(const std::string &name);

} // namespace tetwave::internal
