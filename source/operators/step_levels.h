#pragma once

#include "space/medium.h"

namespace tetwave::internal {

/// For each owned and ghost cell, a number to which its largest eigenvalue is about proportional.
/// Checkpoints store thresholds on it.
std::vector<double> cell_stiffnesses(const MeshPart &part, const Medium &medium);

/// The same for a shape, given as its Jacobian, at a speed of 1 and without the rounding.
double shape_stiffness(const Mat3 &jacobian, unsigned dim = 3);

/// The cheapest way to sort cells into levels for local steps, by a model of their cost.
/// Making it is collective.
struct StepLevels {
  /// The ratio of the stiffnesses of one level and the next. Halving the step would allow 4, with
  /// no margin.
  static constexpr double ratio = 3.6;

  /// Cells that touch one that `is_fixed` take no local steps.
  StepLevels(const MeshPart &part, const Medium &medium, bool is_lumped, unsigned time_order,
             const std::function<bool(std::size_t cell)> &is_fixed);

  /// Whether cells above this threshold touch an interface of fluid and solid. Only solid ones may,
  /// and then no fluid cell takes local steps.
  bool reaches_interface(double threshold) const { return threshold < stiffest_at_interface; }

  /// As cell_stiffnesses().
  const std::vector<double> stiffnesses;
  /// The cells that are stiffer than entry k take at least 2^(k + 1) steps for one. It is empty if
  /// local steps would gain too little.
  std::vector<double> thresholds;
  double stiffest = 0;

private:
  double stiffest_at_interface = 0;
};

} // namespace tetwave::internal
