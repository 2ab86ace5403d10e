#include "mesh/point_set.h"

namespace tetwave::internal {

PointSet::PointSet(std::vector<Vec3> given)
    : points(std::move(given)),
      tree(points.size(), [&](std::size_t k) { return BoxTree::Box(points[k]); }) {}

double PointSet::distance(const Vec3 &x) const {
  return points.empty() ? std::numeric_limits<double>::infinity() : (nearest(x) - x).norm();
}

const Vec3 &PointSet::nearest(const Vec3 &x) const {
  std::pair<double, std::size_t> best{std::numeric_limits<double>::infinity(), 0};
  const auto look_at = [&](std::size_t k) {
    const double square = (points[k] - x).squaredNorm();
    best = std::min(best, {square, k});
    return square;
  };
  if (points.size() > 64)
    tree.least_distance(x, [&](std::size_t k) { return std::sqrt(look_at(k)); });
  else
    for (std::size_t k = 0; k < points.size(); ++k)
      look_at(k);
  return points[best.second];
}

} // namespace tetwave::internal
