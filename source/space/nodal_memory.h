#pragma once

#include "space/state.h"

namespace tetwave::internal {

/// Some variables for each node and component, in runs of consecutive nodes that have equally many.
template <typename Real>
class NodalMemory {
public:
  static constexpr Index max_run = 256;
  using Values = Eigen::Map<Eigen::ArrayX<Real>>;
  using Temporary = Eigen::Array<Real, Eigen::Dynamic, 1, Eigen::ColMajor, max_run>;

  struct Run {
    std::size_t first_node;
    Index size;
    unsigned depth;
    /// The sum of size times depth over the runs before.
    std::size_t offset;
  };

  /// With the number of variables of each node. Collective.
  NodalMemory(const Space &space, unsigned n_components, const std::vector<unsigned> &depths);

  Values variables(const Run &run, unsigned component, unsigned k) {
    return {values.data() + n_components * run.offset + (component * run.depth + k) * run.size,
            run.size};
  }

  const Run &run_of(std::size_t node) const {
    return *std::partition_point(runs.begin(), runs.end(),
                                 [&](const Run &run) { return run.first_node + run.size <= node; });
  }

  void clear() { std::fill(values.begin(), values.end(), 0); }
  void copy_state(StateCopy &copy);

  const unsigned n_components;
  /// The runs of all nodes.
  std::vector<Run> runs;

private:
  const NodeLayout &layout;
  unsigned greatest_depth = 0;
  KernelArray<Real> values;
};

} // namespace tetwave::internal
