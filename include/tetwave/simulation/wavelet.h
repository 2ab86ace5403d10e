#pragma once

#include <functional>
#include <memory>
#include <vector>

namespace tetwave {

namespace internal {
struct WaveletData;
}

/// The time function of a source, with the derivatives that Lax-Wendroff needs.
/// Below, a = (pi frequency (t - delay))^2.
class Wavelet {
public:
  /// Zero.
  Wavelet() = default;

  /// (1 - 2a) exp(-a)
  static Wavelet ricker(double frequency, double delay);
  /// exp(-a), whose standard deviation is 1 / (sqrt(2) pi frequency).
  static Wavelet gaussian(double frequency, double delay);
  /// The integral of the Gaussian, scaled to rise from 0 to 1.
  static Wavelet smooth_step(double frequency, double delay);
  /// Polynomials through the nearest ten samples. Even times that were rounded are made even again.
  /// Uneven samples that follow no smooth curve are corners, and get straight lines. Before and
  /// after the samples the wavelet keeps the first and the last value. Where a run's steps cannot
  /// follow the samples, it filters them and keeps their area.
  static Wavelet sampled(std::vector<double> times, std::vector<double> values);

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
