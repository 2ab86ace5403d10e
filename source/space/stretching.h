#pragma once

#include "base/linear_algebra.h"

namespace tetwave::internal {

/// The complex coordinates of a perfectly matched layer. In a cell, lengths along axis k are
/// multiplied by s_k = 1 + rate_k / (shift + i omega).
struct Stretching {
  /// The same on every rank.
  bool is_on() const { return shift > 0; }

  std::uint8_t n_axes(std::size_t cell) const {
    return is_on() ? (rates[cell].array() > 0).count() : 0;
  }

  /// Whether a cell is part of the layer, even if it is not stretched.
  bool covers(std::size_t cell) const {
    return n_axes(cell) > 0 || (!is_added.empty() && is_added[cell]);
  }

  /// The directions (columns) that a cell's rates stretch. In a cell with a slant, the other two
  /// lie in the planes of equal depth.
  Mat3 directions(std::size_t cell) const {
    if (slants.empty())
      return axes;
    Index axis = 0;
    rates[cell].maxCoeff(&axis);
    return axes - axes.col(axis) * (axes.transpose() * slants[cell]).transpose();
  }

  /// Orthonormal columns.
  Mat3 axes = Mat3::Identity();
  double shift = 0;
  /// By owned and ghost cell.
  std::vector<Vec3> rates;
  /// By cell, or empty. Where the stretch along one axis also varies across it: that part of its
  /// gradient, over the rate.
  std::vector<Vec3> slants = {};
  /// By cell, or empty: whether it was added to the mesh for the layer.
  std::vector<bool> is_added = {};
};

/// The filter rate / (rate + i omega) by the trapezoidal rule, with a memory s, is y = g x + s and
/// then s += 2 g (x - y). This is g. The filter passes nothing of a mode that changes sign at each
/// step, and so leaves the stable step as it is.
inline double low_pass_gain(double rate, double step) {
  return rate * step / (2 + rate * step);
}

} // namespace tetwave::internal
