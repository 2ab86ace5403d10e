#pragma once

#include "dispersion/condensed_operator.h"

#include <tetwave/time/lax_wendroff.h>

namespace tetwave::internal {

using Modes = Eigenpairs<ComplexMatrix>;

/// The physical waves at one wave vector, to which numerical modes are matched.
struct MatchingProblem {
  Vec3 wave_vector;
  RealVector frequencies; ///< ascending
  ComplexMatrix waves;    ///< orthonormal
  ModeMatching rule;
  LaxWendroff scheme;
  double step;
  double s_max;
};

/// The fewest unknowns for which a CondensedOperator is worth making.
constexpr Index smallest_worth_iterating = 30;

/// The matching modes, in ascending order: by iteration if there is a `condensed` operator and that
/// succeeds, and otherwise from a full decomposition.
Modes match_modes(const BlochOperator &op, const CondensedOperator *condensed,
                  const MatchingProblem &problem);

/// e_disp and e_vec of the matching modes.
WaveErrors errors_of(const MatchingProblem &problem, const Modes &modes);

} // namespace tetwave::internal
