#pragma once

#include "mesh/lattice_layout.h"

namespace tetwave::internal {

/// The cubes of a graded lattice. Those that share a face or an edge differ by a factor of 2 at
/// most. Places are whole numbers, in which all cubes are true ones. In the plane it is a
/// quadtree in the first and the last of their coordinates, and the second is always 0.
class Octree {
public:
  using Place = Eigen::Array<std::int64_t, 3, 1>;

  struct Cube {
    Place corner;
    std::int64_t side;
    unsigned layer;
    /// 0 for a leaf.
    std::uint32_t first_child = 0;
  };

  Octree(const Layers &layers, const CellSizes<3> &sizes);

  /// The leaf that has this place, with its lower faces; null outside the box.
  const Cube *leaf_at(const Place &place) const;
  /// The point of a place on or in a layer.
  Vec3 point(const Place &place, unsigned layer) const;
  /// The place from which a layer's cubes are counted.
  Place origin(unsigned layer) const { return {0, 0, first_z[layer]}; }

  /// The corner of the box that is opposite the first origin.
  Place far_corner() const { return {extent(0)[0], extent(0)[1], first_z.back()}; }

  std::vector<Cube> cubes;
  /// A point at which the faces stray further from a surface than was asked, if there is one.
  std::optional<Vec3> rough_point;

private:
  static constexpr unsigned max_depth = 20;

  Place extent(unsigned layer) const;
  Vec3 fractions(const Eigen::Array3d &place, unsigned layer) const;
  bool is_too_large(const Cube &cube, const CellSizes<3> &sizes);
  unsigned n_children() const { return 1U << layers.dim; }
  void split(std::size_t index);
  void refine_at(const Vec3 &point, const CellSizes<3> &sizes);
  double side_of(const Cube &cube) const;
  void balance();

  const Layers &layers;
  const LatticeLayout layout;
  /// By layer, and then the end.
  std::vector<std::int64_t> first_z{0};
  std::vector<std::size_t> first_root;
};

} // namespace tetwave::internal
