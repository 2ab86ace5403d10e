#pragma once

/// \file
/// What engineers read off traces. Samples are even in time, and taken as zero before and after.

#include <tetwave/simulation/points.h>

namespace tetwave {

/// The samples of one column.
std::vector<double> trace_column(const Traces &traces, std::size_t column);

/// The size of the analytic signal, which follows the peaks of an oscillation.
std::vector<double> envelope(const std::vector<double> &samples);

/// The size of a Fourier transform.
struct AmplitudeSpectrum {
  /// Entry k is for k times this frequency.
  double spacing = 0;
  /// In the samples' unit times that of time.
  std::vector<double> values;
};

/// The ratio of two such spectra of equally many samples is a spectral ratio.
AmplitudeSpectrum amplitude_spectrum(const std::vector<double> &samples, double interval);

/// For each period, the pseudo-acceleration of an oscillator on ground with these accelerations:
/// its greatest displacement against the ground, times its squared angular frequency. It swings on
/// after the last sample. `damping` is a share of the critical one.
std::vector<double> response_spectrum(const std::vector<double> &accelerations, double interval,
                                      const std::vector<double> &periods, double damping = 0.05);

} // namespace tetwave
