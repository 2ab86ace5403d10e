#pragma once

#include "base/json.h"
#include "simulation/solver.h"
#include "simulation/sources/forcing.h"

namespace tetwave::internal {

/// Numbers that two runs must share, up to round-off, for one to go on from the other after
/// `n_done` steps; by what a difference would mean. Collective.
std::map<std::string, std::vector<double>> fingerprint(const Problem &problem, Solver &solver,
                                                       const SimulationSetup<3> &setup,
                                                       const Forcing &forcing,
                                                       std::uint64_t n_done);

/// An InputError if a checkpoint's differs. `is_rounded` says that either run is in single
/// precision.
void require_fingerprint(const Json &stored, const std::map<std::string, std::vector<double>> &own,
                         bool is_rounded, bool is_fitted);

} // namespace tetwave::internal
