#include "space/heights.h"

#include "mesh/box_tree.h"

namespace tetwave::internal {

namespace {

/// The height at which a vertical line meets a face, if it does.
std::optional<double> height_on(const CellMap &shape, unsigned face, const Vec3 &line) {
  const unsigned up = shape.straight.dim - 1;
  const auto &[a, b, c] = face_vertices[face];
  Barycentric point = face_middle(face, shape.straight.dim);
  for (unsigned k = 0; k < (shape.is_curved() ? 12 : 1); ++k) { // Newton's method
    Eigen::Matrix<double, 3, 4> slopes;
    slopes << Vec3::Zero(), shape.jacobian(point);
    Eigen::Matrix2d along;
    along << (slopes.col(b) - slopes.col(a)).head<2>(), (slopes.col(c) - slopes.col(a)).head<2>();
    if (up == 1) // the second unknown is then the way to the edge
      along.col(1) << 0, along.col(0).norm();
    if (std::abs(along.determinant()) < 1e-7 * along.squaredNorm())
      return std::nullopt;
    Eigen::Vector2d change = along.inverse() * (line - shape.point(point)).head<2>();
    change[1] *= up - 1;
    point[a] -= change.sum();
    point[b] += change[0];
    point[c] += change[1];
  }
  const Vec3 found = shape.point(point);
  const bool is_met = *std::min_element(point.begin(), point.end()) > -1e-7 &&
                      std::hypot(found[0] - line[0], up == 2 ? found[1] - line[1] : 0) <
                          1e-6 * shape.straight.longest_edge();
  return is_met ? std::optional(found[up]) : std::nullopt;
}

/// For the faces that `counts`, and the points that each is of.
std::vector<std::optional<double>>
extreme_heights(const MeshPart &part, const std::vector<Vec3> &points, bool greatest,
                const std::function<bool(std::uint32_t side)> &counts,
                const std::function<bool(std::uint32_t side, std::size_t point)> &is_of) {
  const double sign = greatest ? 1 : -1;
  constexpr double none = -1e300;
  const unsigned up = part.dim - 1;
  const Vec3 level(1, up - 1, 0);
  const BoxTree tree(points.size(), [&](std::size_t k) {
    const Vec3 x(points[k][0], up == 2 ? points[k][1] : 0, 0);
    return BoxTree::Box(x.allFinite() ? x : Vec3::UnitZ());
  });
  std::vector<double> best(points.size(), none);
  for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
    if (!part.is_face(side) || !counts(side))
      continue;
    const CellMap shape = part.map(side / 4);
    BoxTree::Box box;
    for (const unsigned corner : face_vertices[side % 4])
      box.extend(shape.straight.vertices[corner].cwiseProduct(level));
    const Vec3 margin = (shape.greatest_offset() + 1e-6 * box.diagonal().norm()) * level;
    for (const std::size_t k : tree.meeting({box.min() - margin, box.max() + margin}))
      if (const std::optional<double> z = height_on(shape, side % 4, points[k]);
          z && is_of(side, k))
        best[k] = std::max(best[k], sign * *z);
  }
  max_over(part.comm, best);
  std::vector<std::optional<double>> heights(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    if (best[k] > none)
      heights[k] = std::clamp(sign * best[k], part.bends.empty() ? part.lower[up] : none,
                              part.bends.empty() ? part.upper[up] : -none);
  return heights;
}

} // namespace

std::vector<std::optional<double>> face_heights(const MeshPart &part,
                                                const std::vector<Vec3> &points, bool greatest,
                                                const std::vector<std::uint32_t> &regions) {
  const auto region = [&](std::uint32_t side) { return part.cell_regions[side / 4]; };
  return extreme_heights(
      part, points, greatest,
      [&](std::uint32_t side) {
        return part.other_side[side] == side || part.periodic[part.dim - 1] ||
               (!regions.empty() && region(part.other_side[side]) != region(side));
      },
      [&](std::uint32_t side, std::size_t k) {
        return regions.empty() || regions[k] == region(side);
      });
}

std::vector<std::optional<double>> cell_heights(const MeshPart &part,
                                                const std::vector<Vec3> &points, bool greatest,
                                                const std::function<bool(std::size_t)> &wanted) {
  return extreme_heights(
      part, points, greatest,
      [&](std::uint32_t side) {
        return wanted(side / 4) &&
               (part.other_side[side] == side || !wanted(part.other_side[side] / 4));
      },
      [](std::uint32_t, std::size_t) { return true; });
}

} // namespace tetwave::internal
