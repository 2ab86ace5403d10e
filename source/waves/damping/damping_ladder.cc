#include "waves/damping/damping_ladder.h"

#include "base/linear_algebra.h"

namespace tetwave::internal {

namespace {

/// P(y), by which a step multiplies the second difference of leap-frog.
double series_factor(const LaxWendroff &scheme, double y) {
  double sum = 1;
  for (unsigned k = scheme.n_stages(); k-- > 1;)
    sum = 1 - y * sum / ((2 * k + 1) * (2 * k + 2));
  return sum;
}

} // namespace

DampingLadder::DampingLadder(const LaxWendroff &scheme, double largest) {
  if (scheme.n_stages() == 1)
    return;
  largest = std::min(largest, scheme.stability_constant());
  // The mode of this y changes its sign at about each step, and so has the least margin.
  const double critical = std::min(pi * pi, largest);
  const double at_critical = critical / series_factor(scheme, critical);
  // What 1 + 2 first_mass / passed() must be, without the restraint and with it.
  double plain = 1;
  double restrained = 1;
  constexpr unsigned n_samples = 2000;
  for (unsigned k = 0; k < n_samples; ++k) {
    const double y = largest * (k + 0.5) / n_samples;
    const double factor = series_factor(scheme, y);
    const double room = 1 - y / largest;
    const double margin = std::max(1 / factor - y / 4, 1e-14);
    const double share = y / factor / at_critical;
    plain = std::max(plain, room / margin);
    restrained = std::max({restrained, 2 * room * share * share * factor,
                           2 * room * (1 - share) * (1 - share) / margin});
  }
  const bool restrains = scheme.n_stages() >= 4 && restrained < plain;
  if (!restrains && plain == 1)
    return;
  const double needed = 1.02 * (restrains ? restrained : plain);
  // The second mass cancels the error of the centred difference, and the spring that of both.
  for (first_mass = 0.01;; first_mass *= 1.02) {
    second_mass = std::sqrt(first_mass * first_mass + 1.0 / 12);
    spring = first_mass + second_mass;
    if (const double reached = 1 + 2 * first_mass / passed(); reached >= needed) {
      restraint = restrains ? 2 / (at_critical * at_critical * reached) : 0;
      return;
    }
  }
}

} // namespace tetwave::internal
