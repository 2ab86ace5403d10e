#pragma once

#include "operators/operator.h"
#include "space/subspace.h"

namespace tetwave::internal {

/// Which cells take local steps, and how strongly each level is filtered.
struct LocalLevels {
  /// As in StepLevels; empty without local steps.
  std::vector<double> thresholds;
  /// By level, the 1 / a of its filter, or 0 if it is left out.
  std::vector<double> ranges;
};

/// Makes the L of some cells of a Model.
template <typename Real>
using OperatorOf = std::function<std::shared_ptr<Operator<Real>>(const Model &)>;

/// Local time steps, written as an operator K = S L that takes L's place in a global step.
///
/// Two leap-frog steps of half the length on the nodes P amount to S = 1 - a L P, after Diaz and
/// Grote (2009). Finer levels nest: S = (1 - a S' L P) S', with S' that of the next level. K is
/// symmetric in M, so the step conserves its energy. It is positive if 1 / a exceeds the
/// eigenvalues of P S' L P, which are measured, and on those nodes they shrink to a quarter. K
/// differs from L by -L D L to leading order, with D the sum of all a P; one more factor 1 + K D
/// gives order 4.
template <typename Real>
struct LocalSteps {
  /// Collective. Levels that an operator with eigenvalues up to `affordable` can do without are
  /// left out, and so are those that touch a cell that `is_fixed`. `given` levels are taken as they
  /// are. `with_coupling` gives the L that has the terms between fluid and solid.
  LocalSteps(const Model &model, const MediumOf &medium_of, const OperatorOf<Real> &with_coupling,
             unsigned time_order, double affordable,
             const std::function<bool(std::size_t cell)> &is_fixed, const LocalLevels *given);

  /// Multiplies a Field by S; empty if local steps would gain too little.
  std::function<void(Real *)> filter;
  /// Whether L has those terms, since solid cells at an interface take local steps. If not, S comes
  /// before them.
  bool is_coupled = false;
  LocalLevels levels;
  /// For each level, how many cells take at least twice as many steps as the level before.
  std::vector<std::uint64_t> cell_counts;
};

} // namespace tetwave::internal
