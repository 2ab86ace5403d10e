#include "dispersion/resolution.h"

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace tetwave::internal {

double extrapolate_constant(const ErrorCurve &error, unsigned order, double finest) {
  const std::array resolutions{finest, finest / 1.2, finest / 1.44};
  double limit = 0;
  for (const double n : resolutions) {
    double weight = 1; // Lagrange's, at 1 / N^2 = 0
    for (const double other : resolutions)
      if (other != n)
        weight *= n * n / (n * n - other * other);
    limit += weight * error(n) * std::pow(n, order);
  }
  return std::max(limit, 0.0);
}

double solve_for_resolution(const ErrorCurve &error, double target, unsigned order, double guess,
                            double lowest, double highest) {
  constexpr double tolerance = 1e-4;
  // In logarithms the curve is nearly straight: this is how far the root seems to lie above x.
  const auto distance = [&](double x) {
    const double value = std::log(std::max(error(std::exp(x)), 1e-300) / target) / order;
    return std::abs(value) < tolerance / 2 ? 0 : value;
  };
  const double x_min = std::log(lowest) + 1e-12;
  const double x_max = std::log(highest) - 1e-12;
  double a = std::clamp(std::log(guess), x_min, x_max);
  double at_a = distance(a);
  for (double overshoot = 1.2; at_a != 0; overshoot *= 1.5) {
    // Downwards in short steps, so as to meet the finest crossing of a curve that wavers.
    const double b = std::clamp(a + std::max(overshoot * at_a, -0.15), x_min, x_max);
    if (b == a)
      return at_a < 0 ? lowest : std::numeric_limits<double>::infinity();
    const double at_b = distance(b);
    if (at_a * at_b < 0) {
      std::uintmax_t most_steps = 12;
      const auto is_narrow = [&](double low, double high) { return high - low < tolerance; };
      return std::exp(boost::math::tools::toms748_solve(distance, std::min(a, b), std::max(a, b),
                                                        std::max(at_a, at_b), std::min(at_a, at_b),
                                                        is_narrow, most_steps)
                          .second);
    }
    a = b;
    at_a = at_b;
  }
  return std::exp(a);
}

} // namespace tetwave::internal
