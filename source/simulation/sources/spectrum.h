#pragma once

#include <tetwave/simulation/wavelet.h>

#include <array>

namespace tetwave::internal {

/// How a wavelet's energy is spread over frequencies. If it ends far from where it began, as a step
/// does, the energy is that of its derivative.
class Spectrum {
public:
  explicit Spectrum(const Wavelet &wavelet);

  /// For a step, the same.
  Spectrum of_derivative() const;
  double share_above(double frequency) const;
  /// It has as much energy above it as a Ricker wavelet has above 2.5 times its peak; 0 for a
  /// constant.
  double highest_frequency() const;

  /// Pairs of frequency and share, by ascending frequency. Each stands for a narrow band.
  std::vector<std::array<double, 2>> bands;
  bool is_step = false;
};

} // namespace tetwave::internal
