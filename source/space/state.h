#pragma once

#include "space/space.h"

namespace tetwave::internal {

/// All that changes from step to step: the fields, and what media and boundaries remember.
///
/// It has this rank's stretch of each of some named lists. A whole list is the same for any ranks,
/// threads and precision, and is in the user's units.
struct State {
  struct Block {
    std::string name;
    std::vector<double> values;
  };

  /// Null if there is none.
  const Block *find(const std::string &name) const;

  std::uint64_t n_steps = 0;
  std::vector<Block> blocks;
};

/// A field as a block: by owned node, and then by component.
std::vector<double> owned_values(const Space &space,
                                 const std::function<double(std::size_t entry)> &value);
/// The way back. Collective.
Field field_of_owned(const Space &space, const std::vector<double> &values);

/// Copies variables to a State or from one, with one call for each block. The State has them times
/// `unit`.
class StateCopy {
public:
  template <typename Real>
  using Visit = std::function<void(Real &)>;

  static StateCopy to(State &state, double unit) { return {&state, state, unit}; }
  /// The state must have each block that is asked for, at its size.
  static StateCopy from(const State &state, double unit) { return {nullptr, state, unit}; }

  bool restores() const { return target == nullptr; }

  /// Names the next blocks `name 1`, `name 2` and so on. Returns whether the State has the first.
  bool begin(const std::string &name);

  /// For variables that `for_each` visits in the order of the owned cells.
  template <typename Real>
  void of_cells(const std::function<void(const Visit<Real> &)> &for_each);

  /// For those that `of_node` points to; it is null for the other nodes. Collective.
  template <typename Real>
  void of_nodes(const NodeLayout &layout, const std::vector<Real *> &of_node);

private:
  StateCopy(State *target, const State &source, double unit)
      : target(target), source(source), unit(unit) {}

  State *const target;
  const State &source;
  const double unit;
  std::string stem;
  unsigned n_with_stem = 0;
};

} // namespace tetwave::internal
