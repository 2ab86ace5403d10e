#include "inversion/low_pass.h"

#include "base/errors.h"
#include "waves/wavelets/wavelet_data.h"

#include <tetwave/simulation/processing.h>

#include <complex>

namespace tetwave::internal {

namespace {

/// Sums the samples with those of the impulse response, which is a sum of exponentials. `cycles`
/// are those of the corner between two samples.
std::vector<double> butterworth(const std::vector<double> &samples, double cycles) {
  constexpr int order = 8;
  const auto pole = [](int k) { return std::polar(1.0, pi * (2 * k + order + 1) / (2 * order)); };
  std::vector<double> result(samples.size());
  for (int k = 0; k < order / 2; ++k) { // the others are their conjugates
    std::complex<double> residue = 4 * pi * cycles;
    for (int other = 0; other < order; ++other)
      residue /= other == k ? 1.0 : pole(k) - pole(other);
    const std::complex<double> decay = std::exp(2 * pi * cycles * pole(k));
    std::complex<double> sum = 0;
    for (std::size_t n = 0; n < samples.size(); ++n) {
      sum = decay * sum + samples[n];
      result[n] += (residue * sum).real();
    }
  }
  return result;
}

std::vector<double> even_times(double first, double last, double longest_interval) {
  constexpr double max_samples = 1e7;
  const double count = std::ceil((last - first) / longest_interval * (1 - 1e-9)) + 1;
  if (!(count <= max_samples))
    reject("its low-pass filter would take {:.3g} samples, more than the limit of {:g}; check the "
           "frequency's unit",
           count, max_samples);
  const RealVector times = RealVector::LinSpaced(static_cast<Index>(count), first, last);
  return {times.begin(), times.end()};
}

} // namespace

Wavelet causally_low_passed(const Wavelet &wavelet, double corner) {
  if (wavelet.data() == nullptr)
    return wavelet;
  constexpr double periods_of_ringing = 12;
  const std::vector<double> times =
      even_times(0, std::max(wavelet.data()->last_time, 0.0) + periods_of_ringing / corner,
                 std::min(wavelet.data()->resolution, 1 / (16 * corner)));
  std::vector<double> values(times.size());
  std::transform(times.begin(), times.end(), values.begin(), wavelet);
  return Wavelet::sampled(times, butterworth(values, corner * times[1]));
}

Traces causally_low_passed(const Traces &traces, double corner) {
  const std::vector<double> &given = traces.times;
  if (given.size() < 2)
    return traces;
  const double mean_interval =
      (given.back() - given.front()) / static_cast<double>(given.size() - 1);
  Traces result{even_times(given.front(), given.back(),
                           mean_interval / std::ceil(8 * corner * mean_interval)),
                {}};
  const bool has_same_times =
      std::equal(given.begin(), given.end(), result.times.begin(), result.times.end(),
                 [&](double a, double b) { return std::abs(a - b) < 1e-6 * mean_interval; });
  const std::size_t n_columns = traces.values.size() / given.size();
  result.values.resize(result.times.size() * n_columns, std::nan(""));
  for (std::size_t column = 0; column < n_columns; ++column) {
    std::vector<double> values = trace_column(traces, column);
    if (std::all_of(values.begin(), values.end(), [](double value) { return std::isnan(value); }))
      continue;
    if (!has_same_times) {
      const Samples samples(given, values);
      values.resize(result.times.size());
      std::transform(result.times.begin(), result.times.end(), values.begin(), std::cref(samples));
    }
    values = butterworth(values, corner * (result.times[1] - result.times[0]));
    for (std::size_t k = 0; k < values.size(); ++k)
      result.values[k * n_columns + column] = values[k];
  }
  return result;
}

} // namespace tetwave::internal
