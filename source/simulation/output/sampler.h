#pragma once

#include "simulation/solver.h"

namespace tetwave::internal {

/// As Simulation::sampler(). The arguments must outlive it.
std::function<std::vector<double>()> make_sampler(const Space &space, const Solver &solver,
                                                  const std::vector<Coordinates<3>> &points);

} // namespace tetwave::internal
