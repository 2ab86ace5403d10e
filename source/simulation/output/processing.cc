#include <tetwave/simulation/processing.h>

#include "base/errors.h"
#include "time/signals.h"

namespace tetwave {

using namespace internal;

std::vector<double> trace_column(const Traces &traces, std::size_t column) {
  std::vector<double> samples(traces.times.size());
  const std::size_t width = traces.values.size() / std::max<std::size_t>(samples.size(), 1);
  if (column >= width)
    reject("the traces have {} columns, and so none with the index {}", width, column);
  for (std::size_t k = 0; k < samples.size(); ++k)
    samples[k] = traces.values[k * width + column];
  return samples;
}

std::vector<double> envelope(const std::vector<double> &samples) {
  std::vector<double> sizes;
  for (const Complex value : analytic_signal(samples))
    sizes.push_back(std::abs(value));
  return sizes;
}

AmplitudeSpectrum amplitude_spectrum(const std::vector<double> &samples, double interval) {
  require_positive("the interval of samples", interval);
  AmplitudeSpectrum spectrum;
  for (const Complex value : half_spectrum(samples, 4))
    spectrum.values.push_back(interval * std::abs(value));
  spectrum.spacing = 1 / (2 * interval * static_cast<double>(spectrum.values.size() - 1));
  return spectrum;
}

// The displacement is -Im(y) / Im(r) for y' = r y + a, with a root r of the oscillator. That is
// integrated exactly along straight lines between samples, which are first made finer.
std::vector<double> response_spectrum(const std::vector<double> &accelerations, double interval,
                                      const std::vector<double> &periods, double damping) {
  require_positive("the interval of samples", interval);
  if (!(damping >= 0 && damping < 1))
    reject("the damping of an oscillator must be from 0 to under 1, but is {}", damping);
  constexpr unsigned finer = 16;
  const std::vector<Complex> ground = analytic_signal(accelerations, finer);
  std::vector<double> peaks;
  for (const double period : periods) {
    require_positive("the period of an oscillator", period);
    const double omega = 2 * pi / period;
    const Complex root = omega * Complex(-damping, std::sqrt(1 - damping * damping));
    const Complex z = root * interval / static_cast<double>(finer);
    const Complex turn = std::exp(z);
    const Complex of_next =
        (std::abs(z) < 1e-4 ? z / 2.0 + z * z / 6.0 : (turn - 1.0) / z - 1.0) / root;
    const Complex of_last = (turn - 1.0) / root - of_next;
    Complex y = 0;
    double peak = 0;
    for (std::size_t k = 1; k < ground.size(); ++k) {
      y = turn * y + of_last * ground[k - 1].real() + of_next * ground[k].real();
      peak = std::max(peak, std::abs(y.imag()));
    }
    constexpr unsigned n_free = 200;
    for (unsigned k = 0; k < n_free; ++k)
      peak = std::max(peak, std::abs((y * std::exp(root * period * (1.0 * k / n_free))).imag()));
    peaks.push_back(omega * omega * peak / root.imag());
  }
  return peaks;
}

} // namespace tetwave
