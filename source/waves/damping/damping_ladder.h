#pragma once

#include <tetwave/time/lax_wendroff.h>

namespace tetwave::internal {

/// What stands in for each dashpot of the damping, where a plain one could make the highest modes
/// of a long step grow: a mass on the node, and a spring from there to a second mass, which has the
/// dashpot. It is passive, and for slow motions equals the dashpot up to the third order.
/// docs/method.md has the proof. The three are times, in steps.
struct DampingLadder {
  /// A plain dashpot.
  DampingLadder() = default;
  /// The lightest that is stable on any mesh whose eigenvalues times the squared step are at most
  /// `largest`.
  DampingLadder(const LaxWendroff &scheme, double largest);

  bool is_plain() const { return first_mass == 0; }

  /// The share of a sudden velocity that the spring passes on within the step.
  double passed() const { return 1 / (2 * spring + 1 / (1 + 2 * second_mass)); }
  /// The force, over the damping times the second difference, that comes within the step.
  double at_once() const { return first_mass + passed() / 2; }

  double first_mass = 0;
  double spring = 0;
  double second_mass = 0;
  /// From order 8 on, the factor of a further term of the series, which lets the masses be lighter.
  double restraint = 0;
};

} // namespace tetwave::internal
