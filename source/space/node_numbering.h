#pragma once

#include "fe/lumped_element.h"
#include "fe/tabulation.h"
#include "space/mesh_part.h"

namespace tetwave::internal {

/// The continuous nodes of a part's owned and ghost cells, counted as the cells first touch them in
/// their global order. Nodes on periodic sides are joined, and those of fluid and solid are kept
/// apart.
struct NodeNumbering {
  NodeNumbering(const MeshPart &part, const LumpedElement &element,
                const std::function<bool(std::size_t cell)> &is_fluid);

  /// Cell by cell.
  std::vector<std::uint32_t> of_cells;
  std::uint32_t n_nodes = 0;
  /// The nodes that owned cells touch first.
  std::uint32_t first_owned = 0;
  std::uint32_t last_owned = 0;
};

} // namespace tetwave::internal
