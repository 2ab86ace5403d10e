#pragma once

#include <tetwave/simulation/wavelet.h>

#include <optional>

namespace tetwave {

/// What takes the place of a file's own time functions.
struct WaveletChoice {
  enum class Shape { ricker, gaussian, smooth_step };
  std::optional<Shape> shape;
  std::optional<double> frequency;
  /// Instead of those two. Its time 0 goes where their centre would be.
  std::optional<Wavelet> sampled;
  /// The time of the earliest subevent; the others keep their lag. Without it the file's times
  /// hold, or are all put off by as much as the wavelets need to start from zero.
  std::optional<double> delay;
  /// If not 0, the slip of an SRF file is convolved with the Gaussian of this frequency.
  double smoothing = 0;
  /// Without a `delay`: the file's times are put off by at least this, as those of another file
  /// are.
  double least_origin_time = 0;
};

} // namespace tetwave
