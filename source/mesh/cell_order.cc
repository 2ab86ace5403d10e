#include "mesh/cell_order.h"

namespace tetwave::internal {

namespace {

/// The leaves of a k-d tree, from left to right.
std::vector<std::uint32_t> space_filling_order(const TetMesh &mesh) {
  constexpr std::ptrdiff_t leaf = 16;
  // Whole numbers, so that round-off in the centres does not decide the order.
  using Entry = std::pair<Eigen::Array3i, std::uint32_t>;
  Eigen::AlignedBox3d box;
  for (const Vec3 &vertex : mesh.vertices)
    box.extend(vertex);
  const double scale = 1e7 * pi / box.sizes().maxCoeff();
  std::vector<Entry> entries(mesh.cells.size());
  for (std::uint32_t c = 0; c < entries.size(); ++c)
    entries[c] = {(scale * (mesh.cell(c).centre() - box.min())).array().round().cast<int>(), c};

  for (std::vector ranges{std::pair{entries.begin(), entries.end()}}; !ranges.empty();) {
    const auto [first, last] = ranges.back();
    ranges.pop_back();
    Eigen::AlignedBox3i extent;
    std::for_each(first, last, [&](const Entry &entry) { extent.extend(entry.first.matrix()); });
    const Eigen::Vector3i sizes = extent.sizes();
    const auto axis = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
    const auto before = [&](const Entry &a, const Entry &b) {
      return std::tie(a.first[axis], a.second) < std::tie(b.first[axis], b.second);
    };
    if (last - first <= leaf) {
      std::sort(first, last, before);
      continue;
    }
    const auto middle = first + (last - first + 2 * leaf - 1) / (2 * leaf) * leaf;
    std::nth_element(first, middle, last, before);
    ranges.insert(ranges.end(), {{first, middle}, {middle, last}});
  }
  std::vector<std::uint32_t> order;
  order.reserve(entries.size());
  for (const Entry &entry : entries)
    order.push_back(entry.second);
  return order;
}

} // namespace

void order_along_curve(TetMesh &mesh) {
  const std::vector<std::uint32_t> order = space_filling_order(mesh);
  mesh.cells = select(mesh.cells, order);
  if (!mesh.bends.empty())
    mesh.bends = select(mesh.bends, order);
  mesh.cell_regions = select(mesh.cell_regions, order);
  mesh.cell_numbers = select(mesh.cell_numbers, order);
}

} // namespace tetwave::internal
