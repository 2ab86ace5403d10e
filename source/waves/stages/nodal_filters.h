#pragma once

#include "physics/relaxation.h"
#include "space/model.h"
#include "space/nodal_memory.h"
#include "waves/stages/stage.h"

// Filters in time at each node. Making one is collective, and each use advances it by a step.

namespace tetwave::internal {

/// Divides accelerations by 1 + the sum of w_k h_k, with low-pass filters h_k.
template <typename Real>
class InertiaFilter : public Stage<Real> {
public:
  /// For the first `n_components` at the nodes that are `wanted`, with the w_k by node. If
  /// `chained`, each filter takes the result of the one before. `name` is that of its blocks.
  InertiaFilter(std::string name, const Space &space, unsigned n_components,
                const std::function<bool(std::size_t)> &wanted, const std::vector<Field> &weights,
                RealVector rates, bool chained);

  void start(double step) override;
  void apply(const typename Stage<Real>::Input &input, Real *acceleration) override;
  void copy_state(StateCopy &copy) override {
    copy.begin(name);
    memory.copy_state(copy);
  }

private:
  const std::string name;
  NodalMemory<Real> memory;
  const NodeLayout &layout;
  const RealVector rates;
  const bool chained;
  std::vector<Real> gains;
  /// The w_k, and then the share of a value that passes at once.
  NodalMemory<Real> factors;
};

/// Divides accelerations by 1 + d / (shift + i omega), where each node's d rises from 0 at a time
/// of its own. After an alarm it rises at all nodes, and 15 times as fast.
template <typename Real>
class RisingDamping : public Stage<Real> {
public:
  /// For the final d and that time, by node.
  RisingDamping(const Model &model, const std::array<Field, 2> &rates_and_times, double rise_time);

  void start(double step) override {
    gain = static_cast<Real>(low_pass_gain(shift, step));
    memory.clear();
  }
  void apply(const typename Stage<Real>::Input &input, Real *acceleration) override;
  void copy_state(StateCopy &copy) override {
    copy.begin("layer damping");
    memory.copy_state(copy);
  }

private:
  NodalMemory<Real> memory;
  const NodeLayout &layout;
  const double shift;
  const double rise_time;
  Real gain = 0;
  /// d over the shift, and the time over that of the rise.
  NodalMemory<Real> factors;
};

/// The fields on which the stiffnesses of attenuating solids act.
template <typename Real>
class RelaxedFields {
public:
  RelaxedFields(const Space &space, const Relaxation &relaxation);

  void start(double step);

  /// One after another. In a fluid, the first is u.
  const Real *from(const Real *u);

  NodalMemory<Real> memory;

private:
  const Space &space;
  const RealVector rates;
  const Eigen::MatrixX<Real> terms;
  std::vector<Real> gains;
  KernelArray<Real> fields;
};

} // namespace tetwave::internal
