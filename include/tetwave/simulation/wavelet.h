#pragma once

#include <functional>
#include <vector>

namespace tetwave {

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
  /// Between evenly spaced samples, polynomials through the nearest ten; between others, straight
  /// lines. Before and after the samples the wavelet keeps the first and the last value.
  static Wavelet sampled(std::vector<double> times, std::vector<double> values);

  double operator()(double time) const { return taylor_terms(time, 1, 1)[0]; }

  /// Entry k of `count` is the derivative of order k times step^k. For a sampled wavelet these are
  /// differences over `step`, so that noise in the samples is not amplified.
  std::vector<double> taylor_terms(double time, double step, unsigned count) const {
    return terms ? terms(time, step, count) : std::vector<double>(count);
  }

private:
  using Terms = std::function<std::vector<double>(double, double, unsigned)>;
  explicit Wavelet(Terms terms) : terms(std::move(terms)) {}

  Terms terms;
};

} // namespace tetwave
