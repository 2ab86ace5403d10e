#pragma once

#include "space/space.h"

// The variables by which a medium remembers earlier steps.

namespace tetwave::internal {

/// This rank's stretch of each of some lists, whose order does not depend on ranks or threads.
using MemorySections = std::vector<std::vector<double>>;

/// Copies variables to or from MemorySections, with one call for each section.
template <typename Real>
class MemoryCopy {
public:
  using Visit = std::function<void(Real &)>;

  /// The sections hold the variables times `unit`.
  MemoryCopy(MemorySections &sections, bool restores, double unit)
      : sections(sections), restores(restores), unit(unit) {}

  /// For variables that `for_each` visits in the order of the owned cells.
  void of_cells(const std::function<void(const Visit &)> &for_each);

  /// For those that `of_node` points to; it is null for the other nodes. Collective.
  void of_nodes(const NodeLayout &layout, const std::vector<Real *> &of_node);

private:
  MemorySections &sections;
  const bool restores;
  const double unit;
  std::size_t n_done = 0;
};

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

  void copy_memory(MemoryCopy<Real> &copy);

  const unsigned n_components;
  /// The runs of all nodes.
  std::vector<Run> runs;

private:
  const NodeLayout &layout;
  unsigned greatest_depth = 0;
  KernelArray<Real> values;
};

} // namespace tetwave::internal
