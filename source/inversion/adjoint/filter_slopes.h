#pragma once

#include "inversion/adjoint/slopes.h"
#include "waves/equation/equation.h"

namespace tetwave::internal {

/// The weights of an InertiaFilter are means over the cells at a node, by their masses. Where
/// unlike materials meet, a change of one of them moves those means. This has the slopes that come
/// of it.
class FilterSlopes {
public:
  /// Those of all the equation's filters. It must outlive them. Collective.
  static std::vector<FilterSlopes> of(const Equation &equation, double step);

  /// For each step from the last to the first, with an entry's acceleration and the adjoint of
  /// that:
  /// once for the fluids of an elastic model, and once for all else.
  template <typename Value, typename Real>
  void add(bool of_fluids, const Value &acceleration, const Real *adjoint) {
    for (std::size_t k = 0; k < entries.size(); ++k)
      if (model.is_fluid_node(entries[k] % model.layout.stride) == of_fluids)
        add_at(static_cast<Index>(k), acceleration(entries[k]), adjoint[entries[k]]);
  }

  /// Moves the slopes of a shot, whose products were in this unit.
  void end_shot(double unit, Slopes &slopes);

private:
  /// The weights of one cell at a point.
  using Values = std::function<RealVector(std::size_t cell, const Barycentric &)>;

  FilterSlopes(const Model &model, const std::vector<bool> &is_mixed,
               const std::vector<Field> &means, Values values, const RealVector &rates,
               bool chained, double step);

  void add_at(Index k, double acceleration, double adjoint);

  const Model &model;
  const Values values;
  const RealVector gains;
  const bool chained;
  /// Ascending by node, and then by component.
  std::vector<std::size_t> entries;
  // The next three have a column for each of those.
  RealMatrix weights;
  RealMatrix memory;
  RealMatrix sums;
};

} // namespace tetwave::internal
