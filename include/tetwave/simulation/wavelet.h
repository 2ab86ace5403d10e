#pragma once

#include <functional>
#include <memory>
#include <vector>

namespace tetwave {

namespace internal {
struct WaveletData;
}

/// The time function of a source.
///
/// A time scheme of high order needs its derivatives too, so it is a class and not a function. In
/// the formulas below, a = (pi frequency (t - delay))^2. A delay of 1.2 periods or more lets those
/// wavelets start from zero. Copies are cheap.
///
/// @code
/// const tetwave::Wavelet pulse = tetwave::Wavelet::ricker(2.0, 0.6);
/// const double peak = pulse(0.6);
/// @endcode
class Wavelet {
public:
  /// The wavelet that is always zero.
  Wavelet() = default;

  /// (1 - 2a) exp(-a), whose spectrum peaks at the frequency.
  static Wavelet ricker(double frequency, double delay);
  /// exp(-a), whose standard deviation is 1 / (sqrt(2) pi frequency).
  static Wavelet gaussian(double frequency, double delay);
  /// The integral of the Gaussian, scaled to rise from 0 to 1.
  static Wavelet smooth_step(double frequency, double delay);
  /// So many cycles of a sine under Hann's window. It rises through zero at its middle, the delay.
  static Wavelet tone_burst(double frequency, double cycles, double delay);
  /// Polynomials through the nearest ten samples. Even times that were rounded are made even again.
  /// Uneven samples that follow no smooth curve are corners, and get straight lines. Before and
  /// after the samples the wavelet keeps the first and the last value. Where a run's steps cannot
  /// follow the samples, it filters them and keeps their area.
  static Wavelet sampled(std::vector<double> times, std::vector<double> values);

  /// The same, so much later.
  Wavelet delayed(double time) const;
  /// Samples of it without the frequencies over `highest`. Those under 0.7 of that are kept, and
  /// none is shifted, so it begins some periods earlier. It is taken as zero before its start.
  Wavelet low_passed(double highest) const;

  double operator()(double time) const { return taylor_terms(time, 1, 1)[0]; }

  /// Entry k of `count` is the derivative of order k times step^k. For a sampled wavelet these are
  /// differences over `step`, so that noise in the samples is not amplified.
  std::vector<double> taylor_terms(double time, double step, unsigned count) const;

  /// For the library's own use; null for zero.
  const internal::WaveletData *data() const { return shape.get(); }
  explicit Wavelet(std::shared_ptr<const internal::WaveletData> shape) : shape(std::move(shape)) {}

private:
  std::shared_ptr<const internal::WaveletData> shape;
};

} // namespace tetwave
