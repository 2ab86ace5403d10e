#pragma once

#include "base/linear_algebra.h"

// Fourier transforms of even samples, which are taken as zero before and after.
namespace tetwave::internal {

/// The samples plus i times their Hilbert transform, with `finer` values for each interval.
std::vector<Complex> analytic_signal(const std::vector<double> &samples, unsigned finer = 1);

/// The transform of the samples, with zeros after them up to a power of two that is at least
/// `padding` times their number. Entry k of n + 1 is for k / (2 n) cycles in a sample.
std::vector<Complex> half_spectrum(std::vector<double> samples, unsigned padding);

} // namespace tetwave::internal
