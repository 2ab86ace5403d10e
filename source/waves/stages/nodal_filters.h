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
  bool is_nodal() const override { return true; }
  void apply_at(std::size_t first_node, std::size_t last_node, Real *acceleration) override;
  void copy_state(StateCopy &copy) override {
    copy.begin(name);
    memory.copy_state(copy);
  }

private:
  /// For the `size` nodes of run `r` that follow its first `skipped`.
  void filter(std::size_t r, Index skipped, Index size, Real *acceleration);

  const std::string name;
  NodalMemory<Real> memory;
  const NodeLayout &layout;
  const RealVector rates;
  const bool chained;
  std::vector<Real> gains;
  /// The w_k, and then the share of a value that passes at once.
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
  /// One entry of what from() would give, in a solid. The memory stays as it is.
  double entry_from(const Real *u, std::size_t entry);

  NodalMemory<Real> memory;

private:
  const Space &space;
  const RealVector rates;
  const Eigen::MatrixX<Real> terms;
  std::vector<Real> gains;
  KernelArray<Real> fields;
};

} // namespace tetwave::internal
