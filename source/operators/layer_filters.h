#pragma once

#include "operators/operator.h"

namespace tetwave::internal {

/// A Model's stretching as filters in its cells: a derivative along axis k is divided by
/// s_k, and the flux along it is multiplied by the other two.
template <typename Real>
class LayerFilters {
public:
  /// `n_variables` are those of one cell for each axis. Collective.
  LayerFilters(const Model &model, double step,
               const std::function<std::size_t(const CellKind &)> &n_variables);

  void add_to(MemoryTerms<Real> &terms, std::size_t batch) {
    terms.n_axes = layout.kind_of_batch[batch].n_axes;
    terms.filters = filters.of_batch(batch);
    terms.memory = memory.data() + starts[batch];
  }

  void clear() { std::fill(memory.begin(), memory.end(), 0); }
  /// As the next block.
  void copy_state(StateCopy &copy);

  const double step;

private:
  const NodeLayout &layout;
  const Coefficients<Real> filters;
  std::vector<std::size_t> starts{0};
  KernelArray<Real> memory;
};

} // namespace tetwave::internal
