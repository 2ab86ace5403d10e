#pragma once

#include "mesh/tet_mesh.h"

namespace tetwave::internal {

/// Sorts the cells along a space-filling curve.
void order_along_curve(TetMesh &mesh);

template <typename Item>
std::vector<Item> select(const std::vector<Item> &items,
                         const std::vector<std::uint32_t> &indices) {
  std::vector<Item> chosen;
  chosen.reserve(indices.size());
  for (const std::uint32_t i : indices)
    chosen.push_back(items[i]);
  return chosen;
}

} // namespace tetwave::internal
