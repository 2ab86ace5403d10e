#include <tetwave/time/lax_wendroff.h>

#include "base/errors.h"

#include <boost/math/constants/constants.hpp>
#include <boost/math/tools/roots.hpp>

#include <algorithm>

namespace tetwave {
namespace {

/// 1 - beta(x) and its derivative, summed without the leading 1 that would cancel.
std::pair<long double, long double> deficit(unsigned stages, long double x) {
  long double value = 0;
  long double slope = 0;
  long double term = 0.5L; // (-x)^(k - 1) / (2k)!
  for (unsigned k = 1; k <= stages; ++k) {
    value += term * x;
    slope += term * k;
    term *= -x / ((2 * k + 1) * (2 * k + 2));
  }
  return {value, slope};
}

/// Whether the step's error is below round-off. Its square may then underflow.
bool is_negligible(double eigenvalue, double step) {
  return step * std::sqrt(std::abs(eigenvalue)) < 1e-10;
}

/// Where a function turns from negative to positive on [low, high], or `high` if it does not.
template <typename Function>
double crossing(const Function &function, double low, double high) {
  if (function(high) <= 0)
    return high;
  return boost::math::tools::bisect(function, low, high,
                                    boost::math::tools::eps_tolerance<double>())
      .second;
}

} // namespace

LaxWendroff::LaxWendroff(unsigned order) : stages(order / 2) {
  if (order < 2 || order > max_order || order % 2 != 0)
    internal::reject("the time order must be even and from 2 to {}, but is {}", max_order, order);
  // beta lies below the cosine for odd K and above it for even K, so it leaves [-1, 1] before the
  // cosine's first minimum or its next maximum.
  const double minimum = boost::math::constants::pi_sqr<double>();
  if (stages % 2 == 1) {
    limit = turning_point = crossing(
        [&](double x) { return static_cast<double>(deficit(stages, x).first - 2); }, 0, minimum);
  } else {
    limit = crossing([&](double x) { return static_cast<double>(-deficit(stages, x).first); },
                     minimum, 4 * minimum);
    turning_point = crossing(
        [&](double x) { return static_cast<double>(-deficit(stages, x).second); }, 0, minimum);
  }
}

double LaxWendroff::max_step(double largest_eigenvalue) const {
  return std::sqrt(limit / largest_eigenvalue);
}

double LaxWendroff::frequency(double eigenvalue, double step) const {
  if (is_negligible(eigenvalue, step))
    return std::sqrt(std::max(eigenvalue, 0.0));
  const auto sine_squared =
      static_cast<double>(deficit(stages, eigenvalue * step * step).first / 2);
  return 2 / step * std::asin(std::sqrt(std::clamp(sine_squared, 0.0, 1.0)));
}

double LaxWendroff::frequency_slope(double eigenvalue, double step) const {
  const double omega = frequency(eigenvalue, step);
  if (is_negligible(eigenvalue, step))
    return 0.5 / omega;
  return step * static_cast<double>(deficit(stages, eigenvalue * step * step).second) /
         std::sin(omega * step);
}

double LaxWendroff::eigenvalue(double omega, double step) const {
  if (is_negligible(omega * omega, step))
    return omega * omega;
  return crossing([&](double s) { return frequency(s, step) - omega; }, 0,
                  turning_point / (step * step));
}

} // namespace tetwave
