#pragma once

#include <tetwave/simulation/points.h>

// Butterworth's causal low-pass filter of order 8. It needs nothing after a trace's end, and so
// does the same to data as to the wavelet that made them.
namespace tetwave::internal {

/// The wavelet is taken as zero before the time 0.
Wavelet causally_low_passed(const Wavelet &wavelet, double corner);

/// At even times. A column that is not a number stays so.
Traces causally_low_passed(const Traces &traces, double corner);

} // namespace tetwave::internal
