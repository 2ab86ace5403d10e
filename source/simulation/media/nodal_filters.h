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
