#pragma once

#include "base/reference_cell.h"

#include <deal.II/dofs/dof_handler.h>

namespace tetwave::internal {

/// Whether an element has one of ours in it that deal.II before 9.6 would number wrongly.
template <int dim>
bool needs_orientation(const dealii::FiniteElement<dim> &fe);

template <int dim>
bool needs_orientation(const dealii::DoFHandler<dim> &handler) {
  bool needs = false;
  for (unsigned k = 0; k < handler.get_fe_collection().size(); ++k)
    needs = needs || needs_orientation(handler.get_fe(k));
  return needs;
}

/// Whether orient_edge_dofs() has taken charge of the handler's numbering.
template <int dim>
bool is_kept_oriented(const dealii::DoFHandler<dim> &handler);

/// Bit k is set if the triangulation has the cell's edge k in the direction opposite to the cell's.
template <int dim>
unsigned reversed_edges_of(const typename dealii::Triangulation<dim>::cell_iterator &cell) {
  unsigned bits = 0;
  for (unsigned edge = 0; edge < cell->n_lines(); ++edge)
    if (cell->line(edge)->vertex_index(0) != cell->vertex_index(edge_vertices[edge][0]))
      bits |= 1U << edge;
  return bits;
}

} // namespace tetwave::internal
