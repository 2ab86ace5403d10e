#pragma once

#include "physics/relaxation.h"
#include "space/memory.h"

// Filters in time at each node. Making one is collective, and each use advances it by a step.

namespace tetwave::internal {

/// Divides accelerations by 1 + the sum of w_k h_k, with low-pass filters h_k.
template <typename Real>
class InertiaFilter {
public:
  /// For the first `n_components` at the nodes that are `wanted`, with the w_k by node. If
  /// `chained`, each filter takes the result of the one before.
  InertiaFilter(const Space &space, unsigned n_components,
                const std::function<bool(std::size_t)> &wanted, const std::vector<Field> &weights,
                const RealVector &rates, bool chained, double step);

  void apply(Real *acceleration);

  NodalMemory<Real> memory;

private:
  const NodeLayout &layout;
  const bool chained;
  std::vector<Real> gains;
  /// The w_k, and then the share of a value that passes at once.
  NodalMemory<Real> factors;
};

/// Divides accelerations by 1 + d / (shift + i omega), where each node's d rises from 0 at a time
/// of its own.
template <typename Real>
class RisingDamping {
public:
  /// For the final d and that time, by node.
  RisingDamping(const Space &space, const std::array<Field, 2> &rates_and_times, double rise_time,
                double step);

  void apply(Real *acceleration, double time);

  NodalMemory<Real> memory;
  /// From this time on it rises at all nodes, and 15 times as fast.
  std::optional<double> alarm;

private:
  const NodeLayout &layout;
  const Real gain;
  const double rise_time;
  /// d over the shift, and the time over that of the rise.
  NodalMemory<Real> factors;
};

/// The fields on which the stiffnesses of attenuating solids act.
template <typename Real>
class RelaxedFields {
public:
  RelaxedFields(const Space &space, const Relaxation &relaxation, double step);

  /// One after another. In a fluid, the first is u.
  const Real *from(const Real *u);

  NodalMemory<Real> memory;

private:
  const Space &space;
  const Eigen::MatrixX<Real> terms;
  std::vector<Real> gains;
  KernelArray<Real> fields;
};

} // namespace tetwave::internal
