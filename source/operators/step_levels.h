#pragma once

#include "space/medium.h"

namespace tetwave::internal {

/// For each owned and ghost cell, a number to which its largest eigenvalue is about proportional.
/// Checkpoints store thresholds on it.
std::vector<double> cell_stiffnesses(const MeshPart &part, const Medium &medium);

/// The same for a shape, given as its Jacobian, at a speed of 1 and without the rounding.
double shape_stiffness(const Mat3 &jacobian, unsigned dim = 3);

/// The stiffest of the cells that may take no local steps: those that touch an interface of fluid
/// and solid, or a cell that `is_fixed`. Collective.
double least_threshold(const MeshPart &part, const Medium &medium,
                       const std::vector<double> &stiffnesses,
                       const std::function<bool(std::size_t cell)> &is_fixed);

/// The cheapest way to sort cells into levels for local steps, by a model of their cost.
/// Making it is collective.
struct StepLevels {
  /// The ratio of the stiffnesses of one level and the next. Halving the step would allow 4, with
  /// no margin.
  static constexpr double ratio = 3.6;

  StepLevels(const MeshPart &part, const std::vector<double> &stiffnesses, bool is_lumped,
             unsigned time_order, double least_threshold);

  /// The cells that are stiffer than entry k take at least 2^(k + 1) steps for one. It is empty if
  /// local steps would gain too little.
  std::vector<double> thresholds;
  double stiffest = 0;
};

} // namespace tetwave::internal
