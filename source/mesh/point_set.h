#pragma once

#include "base/errors.h"
#include "mesh/box_tree.h"

#include <tetwave/simulation/points.h>

namespace tetwave::internal {

/// The positions of sources or of receivers.
template <typename Item>
std::vector<Vec3> positions_of(const std::vector<Item> &items) {
  std::vector<Vec3> positions;
  for (const Item &item : items)
    if (!positions.emplace_back(to_vec3(item.position)).allFinite())
      reject("{} {} has a position that is not finite",
             std::is_same_v<Item, Source<3>> ? "Source" : "Receiver", positions.size());
  return positions;
}

/// Points, and the nearest of them to any other.
class PointSet {
public:
  explicit PointSet(std::vector<Vec3> given);
  /// Infinite if there are none.
  double distance(const Vec3 &x) const;
  /// There must be one.
  const Vec3 &nearest(const Vec3 &x) const;

  std::vector<Vec3> points;

private:
  BoxTree tree;
};

} // namespace tetwave::internal
