#pragma once

#include <deal.II/dofs/dof_accessor.h>

// deal.II 9.4 stores the unknowns of an edge once, and copies them into a cache for each cell
// without heeding which way the cell runs along the edge. Faces read the store, and cells the
// cache.
#if !DEAL_II_VERSION_GTE(9, 5, 0)
namespace tetwave::internal {

using DofCell = dealii::DoFHandler<3>::active_cell_iterator;

/// The order of the unknowns on an edge.
enum class EdgeDirection {
  cell,     ///< as the cell's shape functions; right for the cache
  line,     ///< as the triangulation has the edge, which differs between ranks; right for the store
  geometry, ///< from the lexicographically smaller end
  /// None yet: the unknowns are new, and are taken to ascend in the direction of the geometry.
  open
};

/// Whether a direction is opposite to the cell's.
bool opposes(const DofCell &cell, unsigned edge, EdgeDirection direction);

/// The indices that `get_dof_indices()` returns.
dealii::types::global_dof_index *cached_indices(const DofCell &cell);

/// Whether the order on edges matters for any of a handler's elements.
bool needs_orientation(const dealii::DoFHandler<3> &handler);

/// Reads the caches as having one direction, and writes the store and the caches in others.
void redirect_edges(dealii::DoFHandler<3> &handler, EdgeDirection found,
                    EdgeDirection store = EdgeDirection::line,
                    EdgeDirection cache = EdgeDirection::cell);

} // namespace tetwave::internal
#endif
