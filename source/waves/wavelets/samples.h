#pragma once

#include "base/linear_algebra.h"

namespace tetwave::internal {

/// A function of time from its samples, which keeps the first and the last value beyond them.
class Samples {
public:
  /// As Wavelet::sampled() describes.
  Samples(std::vector<double> sample_times, std::vector<double> sample_values);

  double operator()(double time) const;
  /// The same with the times as given, and with straight lines between uneven ones.
  double as_given(double time) const;

  /// The spacing of an even grid that misses nothing, within a limit on its size.
  double resolution() const;

  const std::vector<double> given_times;
  const std::vector<double> values;
  /// Even, if the given ones are even times that were rounded.
  std::vector<double> times;

private:
  double as_if_even(const std::vector<double> &at, Index n_points, double time) const;

  bool nearly_even = true;
  bool even = false;
  /// Whether uneven samples follow a curve; otherwise they are the corners of straight lines.
  bool smooth = false;
};

} // namespace tetwave::internal
