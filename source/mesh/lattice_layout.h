#pragma once

#include "mesh/layers.h"

namespace tetwave::internal {

/// The coarsest cubes of a lattice, chosen from samples of the sizes so that halving them as needed
/// gives the fewest cells for the longest step. "Cubes" are as near to that shape as the layers
/// allow.
///
/// Equilateral triangles fill rectangles that are the root of 3 times as high as wide. So in the
/// plane, all sides here are of a drawing that is stretched to make those squares of the same area.
struct LatticeLayout {
  /// The side of a cube over the size of its twelve cells, or of a square over that of its four.
  static constexpr double side_per_size(unsigned dim) { return dim == 3 ? 2.2894284851066637 : 2; }

  struct Stack {
    /// How often the columns are halved in this layer.
    unsigned level = 0;
    /// The number of cubes, one above another.
    std::int64_t count = 1;
    /// The one length that stands for a cube's three, as its error goes.
    double side = 0;
    /// The sides of the smallest cubes, by the samples.
    Vec3 finest = Vec3::Zero();
    double n_cubes = 0;
    /// The least size among the samples.
    double least_size = 0;
  };

  /// Sizes that are not positive are an InputError.
  LatticeLayout(const Layers &layers, const CellSizes<3> &sizes);

  std::array<std::int64_t, 2> columns{};
  std::vector<Stack> stacks;
  /// An estimate, which leaves out the cells between coarse and fine ones.
  double n_cells = 0;
};

/// About the fewest cells that these sizes allow. It follows them into thin sheets of small cells,
/// which the samples of a LatticeLayout miss.
double least_cell_count(const Layers &layers, const CellSizes<3> &sizes);

/// `sizes.at`, checked.
double size_at(const CellSizes<3> &sizes, const Vec3 &point, unsigned layer);

/// The side of a true cube that allows the same step.
inline double side_for_step(const Vec3 &sides) {
  return 1 /
         std::sqrt((sides.cwiseInverse().squaredNorm() + 3 / std::pow(sides.minCoeff(), 2)) / 6);
}

} // namespace tetwave::internal
