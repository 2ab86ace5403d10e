#pragma once

#include "waves/wavelets/samples.h"
#include "waves/wavelets/spectrum.h"

#include <tetwave/simulation/wavelet.h>

namespace tetwave::internal {

struct WaveletData {
  std::function<std::vector<double>(double time, double step, unsigned count)> terms;
  /// The wavelet is constant outside these times, and samples `resolution` apart miss nothing.
  double first_time;
  double last_time;
  double resolution;
  /// Null for a formula.
  std::shared_ptr<const Samples> samples;

  /// At `first_time`, and then `resolution` apart up to `last_time`.
  std::vector<double> even_values() const;

  /// A copy for `terms` that change outside those times.
  WaveletData never_constant() const {
    constexpr double far = std::numeric_limits<double>::infinity();
    return {terms, -far, far, resolution, samples};
  }
};

/// What a run with this step is driven by. Samples that change faster than the steps can follow are
/// filtered, which keeps their area; the result is then good only at the steps.
Wavelet carried_by_steps(const Wavelet &wavelet, double step);

/// Calls `change` once for each wavelet, however often it is in the list.
void change_each(std::vector<Wavelet> &wavelets, const std::function<bool(std::size_t)> &is_wanted,
                 const std::function<Wavelet(const Wavelet &)> &change);

/// The spectrum of carried_by_steps().
Spectrum carried_spectrum(const Wavelet &wavelet, double step);

/// A wavelet whose derivatives are differences of `value` over the step.
Wavelet from_values(const std::shared_ptr<const Samples> &samples,
                    const std::function<double(double)> &value);

/// The wavelet on a clock that reads 0 at the time `start`.
Wavelet seen_from(const Wavelet &wavelet, double start);

/// When it first exceeds a share of its peak.
double onset_of(const WaveletData &wavelet, double share);

/// The greatest size of its values.
double peak_of(const Wavelet &wavelet);

/// The share of a wavelet's energy that carried_by_steps() takes away.
double share_lost(const Wavelet &wavelet, double step);

} // namespace tetwave::internal
