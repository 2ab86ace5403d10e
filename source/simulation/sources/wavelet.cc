#include <tetwave/simulation/wavelet.h>

#include "base/errors.h"
#include "time/stencil.h"

namespace tetwave {

using namespace internal;

namespace {

/// The Taylor terms of `factor` times derivative `order` of exp(-s^2) by s, which is a multiple of
/// the time. Order -1 is the integral.
auto gaussian_terms(double frequency, double delay, int order, double factor) {
  require_positive("the frequency of a wavelet", frequency);
  if (!std::isfinite(delay))
    reject("the delay of a wavelet must be finite");
  return [=](double time, double step, unsigned count) {
    const double s = std::clamp(pi * frequency * (time - delay), -40.0, 40.0);
    std::vector<double> derivatives{std::sqrt(pi) / 2 * std::erfc(-s), std::exp(-s * s)};
    for (unsigned k = 0; k <= count; ++k) // Hermite's recurrence
      derivatives.push_back(-2 * (s * derivatives[k + 1] + k * derivatives[k]));
    std::vector<double> terms(count);
    for (unsigned k = 0; k < count; ++k)
      terms[k] = factor * derivatives[k + (order + 1)] * std::pow(pi * frequency * step, k);
    return terms;
  };
}

struct Samples {
  double operator()(double time) const {
    if (time <= times.front() || time >= times.back())
      return time <= times.front() ? values.front() : values.back();
    const Index after = std::upper_bound(times.begin(), times.end(), time) - times.begin();
    const Index n = even ? std::min<Index>(10, length(times)) : 2;
    // Near the ends the stencil narrows: a one-sided one would ring.
    const Index half = std::min({n / 2, after, length(times) - after});
    const double x = (time - times[after - 1]) / (times[after] - times[after - 1]);
    return stencil_weights(2 * half, static_cast<double>(half - 1) + x, 1)
        .col(0)
        .dot(Eigen::Map<const RealVector>(&values[after - half], 2 * half));
  }

  std::vector<double> times;
  std::vector<double> values;
  bool even = true;
};

} // namespace

Wavelet Wavelet::ricker(double frequency, double delay) {
  return Wavelet(gaussian_terms(frequency, delay, 2, -0.5));
}

Wavelet Wavelet::gaussian(double frequency, double delay) {
  return Wavelet(gaussian_terms(frequency, delay, 0, 1));
}

Wavelet Wavelet::smooth_step(double frequency, double delay) {
  return Wavelet(gaussian_terms(frequency, delay, -1, 1 / std::sqrt(pi)));
}

Wavelet Wavelet::sampled(std::vector<double> times, std::vector<double> values) {
  if (times.size() < 2 || times.size() != values.size())
    reject("a sampled wavelet needs two or more times, each with a value");
  const double spacing = (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  bool even = true;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!std::isfinite(times[i]) || !std::isfinite(values[i]) ||
        (i > 0 && times[i] <= times[i - 1]))
      reject("sample {} of the wavelet is not finite, or not later than the one before", i + 1);
    even = even && (i == 0 || std::abs(times[i] - times[i - 1] - spacing) < 0.01 * spacing);
  }
  const auto samples =
      std::make_shared<const Samples>(Samples{std::move(times), std::move(values), even});
  return Wavelet([samples](double time, double step, unsigned count) {
    const Index half = count / 2;
    const RealVector around = RealVector::NullaryExpr(2 * half + 1, [&](Index i) {
      return (*samples)(time + static_cast<double>(i - half) * step);
    });
    const RealVector terms =
        stencil_weights(around.size(), static_cast<double>(half), count).transpose() * around;
    return std::vector<double>(terms.begin(), terms.end());
  });
}

} // namespace tetwave
