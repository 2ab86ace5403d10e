#pragma once

#include <tetwave/simulation/points.h>

#include <array>

namespace tetwave::internal {

/// How a wavelet's energy is spread over frequencies. If it ends far from where it began, as a step
/// does, the energy is that of its derivative.
class Spectrum {
public:
  explicit Spectrum(const Wavelet &wavelet);

  /// For a step, the same, but no longer that of a step.
  Spectrum of_derivative() const;
  double share_above(double frequency) const;
  /// It has as much energy above it as a Ricker wavelet has above 2.5 times its peak; 0 for a
  /// constant.
  double highest_frequency() const;

  /// Pairs of frequency and share, by ascending frequency. Each stands for a narrow band.
  std::vector<std::array<double, 2>> bands;
  bool is_step = false;
};

/// A Ricker wavelet's peak frequency over its highest.
constexpr double dominant_share = 0.4;

/// The indices of the sources whose wavelets are worth a look: all that stand alone, and some
/// hundred of those that are parts.
std::vector<std::size_t> sample_of(const std::vector<Source<3>> &sources);

/// Among those sources, the ones whose spectra may differ.
std::vector<std::size_t> of_each_spectrum(const std::vector<Source<3>> &sources);

/// The least and the greatest of the highest frequencies of those that radiate; or zeros.
std::array<double, 2> highest_frequencies(const std::vector<Source<3>> &sources);

/// When the first source reaches a tenth of its peak; 0 without any.
double first_onset(const std::vector<Source<3>> &sources);

} // namespace tetwave::internal
