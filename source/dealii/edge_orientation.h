#pragma once

#include <deal.II/dofs/dof_accessor.h>

// deal.II 9.4 stores the unknowns of an edge once, and copies them into a cache for each cell
// without heeding which way the cell runs along the edge. Faces read the store, and cells the
// cache.
#if !DEAL_II_VERSION_GTE(9, 5, 0)
namespace tetwave::internal {

template <int dim>
using DofCell = dealii::TriaActiveIterator<dealii::DoFCellAccessor<dim, dim, false>>;

/// The order of the unknowns on an edge.
enum class EdgeDirection {
  cell,     ///< as the cell's shape functions; right for the cache
  line,     ///< as the triangulation has the edge, which differs between ranks; right for the store
  geometry, ///< from the lexicographically smaller end
  /// None yet: the unknowns are new, and are taken to ascend in the direction of the geometry.
  open
};

/// Whether a direction is opposite to the cell's.
template <int dim>
bool opposes(const DofCell<dim> &cell, unsigned edge, EdgeDirection direction);

/// The indices that `get_dof_indices()` returns.
template <int dim>
dealii::types::global_dof_index *cached_indices(const DofCell<dim> &cell);

/// Whether the order on edges matters for any of a handler's elements.
template <int dim>
bool needs_orientation(const dealii::DoFHandler<dim> &handler);

/// Reads the caches as having one direction, and writes the store and the caches in others.
template <int dim>
void redirect_edges(dealii::DoFHandler<dim> &handler, EdgeDirection found,
                    EdgeDirection store = EdgeDirection::line,
                    EdgeDirection cache = EdgeDirection::cell);

} // namespace tetwave::internal
#endif
