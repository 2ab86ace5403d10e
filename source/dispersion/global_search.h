#pragma once

#include "base/linear_algebra.h"

#include <tetwave/base/types.h>

// Global maxima: sample the part of the domain that symmetry leaves, then climb from every sample
// that stands above its neighbours and is not far below the best.
namespace tetwave::internal {

struct Maximum {
  double value = 0;
  Vec3 position = Vec3::UnitZ();
};

struct SearchSettings {
  std::vector<Mat3> symmetries;
  unsigned n_threads = 1;
  Progress progress;
  unsigned dim = 3;
};

/// Over all wave vectors, for a function with the periods of the reciprocal lattice. Samples lie on
/// a grid of `n_per_axis` along each.
Maximum maximize_over_zone(const std::function<double(const Vec3 &)> &function, const Mat3 &lattice,
                           int n_per_axis, const SearchSettings &settings);

/// Over unit vectors, for each of a function's values. A `rugged` function, which has ridges and
/// jumps, gets more samples and a climb that assumes no smoothness.
std::vector<Maximum>
maximize_over_directions(const std::function<RealVector(const Vec3 &)> &function, bool rugged,
                         const SearchSettings &settings);

} // namespace tetwave::internal
