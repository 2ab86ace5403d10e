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

  /// Local polynomials through ten samples at ascending times. Before and after the samples the
  /// wavelet keeps the first and the last value.
  static Wavelet sampled(std::vector<double> times, std::vector<double> values);

  double operator()(double time, unsigned derivative = 0) const {
    return evaluate ? evaluate(time, derivative) : 0;
  }

private:
  explicit Wavelet(std::function<double(double, unsigned)> evaluate)
      : evaluate(std::move(evaluate)) {}

  std::function<double(double, unsigned)> evaluate;
};

} // namespace tetwave
