#pragma once

#include "base/simplex.h"

#include <functional>
#include <memory>

namespace tetwave::internal {

/// An R-tree of numbered things, by their bounding boxes.
class BoxTree {
public:
  using Box = Eigen::AlignedBox3d;

  BoxTree(std::size_t n, const std::function<Box(std::size_t)> &box_of);

  /// The things whose boxes meet this one.
  std::vector<std::size_t> meeting(const Box &box) const;
  /// The least `distance` of any thing from a point.
  double least_distance(const Vec3 &point,
                        const std::function<double(std::size_t)> &distance) const;

private:
  struct Tree;
  std::shared_ptr<const Tree> tree;
};

} // namespace tetwave::internal
