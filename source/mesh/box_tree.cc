#include "mesh/box_tree.h"

#define BOOST_ALLOW_DEPRECATED_HEADERS // Boost.Geometry 1.74 includes one itself
#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

namespace tetwave::internal {

namespace {

namespace geometry = boost::geometry;
using Point = geometry::model::point<double, 3, geometry::cs::cartesian>;
using Entry = std::pair<geometry::model::box<Point>, std::size_t>;

Point to_boost(const Vec3 &x) {
  return {x[0], x[1], x[2]};
}

Entry::first_type to_boost(const BoxTree::Box &box) {
  return {to_boost(box.min()), to_boost(box.max())};
}

} // namespace

struct BoxTree::Tree {
  geometry::index::rtree<Entry, geometry::index::linear<16>> index;
};

BoxTree::BoxTree(std::size_t n, const std::function<Box(std::size_t)> &box_of) {
  std::vector<Entry> entries;
  for (std::size_t k = 0; k < n; ++k)
    entries.emplace_back(to_boost(box_of(k)), k);
  tree = std::make_shared<const Tree>(Tree{{entries.begin(), entries.end()}});
}

std::vector<std::size_t> BoxTree::meeting(const Box &box) const {
  std::vector<Entry> entries;
  tree->index.query(geometry::index::intersects(to_boost(box)), std::back_inserter(entries));
  std::vector<std::size_t> found(entries.size());
  std::transform(entries.begin(), entries.end(), found.begin(),
                 [](const Entry &entry) { return entry.second; });
  return found;
}

double BoxTree::least_distance(const Vec3 &point,
                               const std::function<double(std::size_t)> &distance) const {
  for (unsigned n = 8;; n *= 4) {
    std::vector<Entry> nearest;
    tree->index.query(geometry::index::nearest(to_boost(point), n), std::back_inserter(nearest));
    double least = std::numeric_limits<double>::infinity();
    double farthest_box = 0;
    for (const Entry &entry : nearest) {
      least = std::min(least, distance(entry.second));
      farthest_box = std::max(
          farthest_box, std::sqrt(geometry::comparable_distance(to_boost(point), entry.first)));
    }
    if (nearest.size() < n || least <= farthest_box)
      return least;
  }
}

} // namespace tetwave::internal
