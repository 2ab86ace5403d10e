#include "mesh/cell_order.h"

namespace tetwave::internal {

CurveEntry::CurveEntry(const Simplex &shape, const Eigen::AlignedBox3d &box,
                       std::uint32_t global_cell, std::uint32_t cell)
    : place((1e7 * pi / box.sizes().maxCoeff() * (shape.centre() - box.min()))
                .array()
                .round()
                .cast<int>()),
      global_cell(global_cell), cell(cell) {}

void order_stretch(CurveEntry *begin, CurveEntry *end) {
  for (std::vector ranges{std::pair{begin, end}}; !ranges.empty();) {
    const auto [first, last] = ranges.back();
    ranges.pop_back();
    Eigen::AlignedBox3i extent;
    std::for_each(first, last,
                  [&](const CurveEntry &entry) { extent.extend(entry.place.matrix()); });
    const auto before = [axis = longest_axis(extent.sizes())](const CurveEntry &a,
                                                              const CurveEntry &b) {
      return a.key(axis) < b.key(axis);
    };
    const auto count = static_cast<std::size_t>(last - first);
    if (count <= CurveEntry::leaf) {
      std::sort(first, last, before);
      continue;
    }
    CurveEntry *middle = first + CurveEntry::n_in_first_half(count);
    std::nth_element(first, middle, last, before);
    ranges.insert(ranges.end(), {{first, middle}, {middle, last}});
  }
}

void order_along_curve(TetMesh &mesh) {
  Eigen::AlignedBox3d box;
  for (const Vec3 &vertex : mesh.vertices)
    box.extend(vertex);
  std::vector<CurveEntry> entries;
  entries.reserve(mesh.cells.size());
  for (std::uint32_t c = 0; c < mesh.cells.size(); ++c)
    entries.emplace_back(mesh.cell(c), box, c, c);
  order_stretch(entries.data(), entries.data() + entries.size());
  std::vector<std::uint32_t> order(entries.size());
  std::transform(entries.begin(), entries.end(), order.begin(),
                 [](const CurveEntry &entry) { return entry.cell; });
  reorder_cells(mesh, order);
}

void reorder_cells(TetMesh &mesh, const std::vector<std::uint32_t> &order) {
  mesh.cells = select(mesh.cells, order);
  if (!mesh.bends.empty())
    mesh.bends = select(mesh.bends, order);
  mesh.cell_regions = select(mesh.cell_regions, order);
  mesh.cell_numbers = select(mesh.cell_numbers, order);
}

} // namespace tetwave::internal
