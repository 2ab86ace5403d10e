#pragma once

#include "waves/propagator.h"

namespace tetwave::internal {

/// As Simulation::sampler(). The arguments must outlive it.
std::function<std::vector<double>()> make_sampler(const Propagator &propagator,
                                                  const std::vector<Coordinates<3>> &points);

/// The components of a field at points that differ between ranks; in a fluid, of the displacement.
/// Collective.
std::vector<double> values_at_points(const Model &model, const Field &field,
                                     const std::vector<Coordinates<3>> &points);

} // namespace tetwave::internal
