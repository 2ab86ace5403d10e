#pragma once

#include "mesh/tet_mesh.h"

namespace tetwave::internal {

/// A cell, as the space-filling curve sees it. The curve runs through the leaves of a k-d tree.
struct CurveEntry {
  /// A stretch of the curve with no more cells than this is only sorted along its longest axis.
  static constexpr std::size_t leaf = 16;

  /// For a cell of a mesh with this bounding box.
  CurveEntry(const Simplex &shape, const Eigen::AlignedBox3d &box, std::uint32_t global_cell,
             std::uint32_t cell);

  /// How many cells of a longer stretch are in its first half.
  static std::size_t n_in_first_half(std::size_t count) {
    return (count + 2 * leaf - 1) / (2 * leaf) * leaf;
  }
  /// What a stretch is sorted by. No two cells have the same.
  std::uint64_t key(Index axis) const {
    return static_cast<std::uint64_t>(place[axis]) << 32U | global_cell;
  }

  /// Whole numbers, so that round-off in the centres does not decide the order.
  Eigen::Array3i place;
  std::uint32_t global_cell;
  std::uint32_t cell;
};

/// The first of the axes along which a stretch is longest.
inline Index longest_axis(const Eigen::Vector3i &sizes) {
  return std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
}

/// Puts a whole stretch of the curve in order.
void order_stretch(CurveEntry *begin, CurveEntry *end);

/// Sorts the cells along the curve.
void order_along_curve(TetMesh &mesh);

/// Cell k becomes the one that was `order[k]`.
void reorder_cells(TetMesh &mesh, const std::vector<std::uint32_t> &order);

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
