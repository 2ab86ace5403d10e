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

/// The matching modes, in ascending order, from a full decomposition.
Modes match_dense(const BlochOperator &op, const MatchingProblem &problem);

/// The same by inverse iteration from the plane waves, or nothing if it cannot be proved that no
/// other mode matches better.
std::optional<Modes> match_iteratively(const CondensedOperator &op, const MatchingProblem &problem);

/// By iteration if there is a `condensed` operator and that succeeds, and otherwise in full.
Modes match_modes(const BlochOperator &op, const CondensedOperator *condensed,
                  const MatchingProblem &problem);

/// e_disp and e_vec of the matching modes.
WaveErrors errors_of(const MatchingProblem &problem, const Modes &modes);

} // namespace tetwave::internal
