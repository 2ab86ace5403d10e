#pragma once

#include "space/locate.h"
#include "space/model.h"

#include <tetwave/simulation/points.h>

// Sources in a fluid, whose unknown is the potential chi with rho u = grad chi and p = -chi''.

namespace tetwave::internal {

/// What acts on the potential.
struct PotentialSource {
  /// As in an acoustic material.
  Source<3> source;
  /// Whether the wavelet is to be integrated twice, as for a pressure source and a force.
  bool is_integrated = false;
  /// Whether it is a moment over the bulk modulus at high frequencies.
  bool is_explosion = false;
};

/// The sources, with those in a fluid replaced. On an interface a pressure source goes to the
/// fluid, and any other to the solid; `locations` lose the other cells. Collective.
std::vector<PotentialSource> resolve_fluids(const Model &model,
                                            const std::vector<Source<3>> &sources,
                                            std::vector<std::vector<Location>> &locations);

/// The second integral from time 0, as steps of this order take it. It is good only at the steps,
/// and quick only if they are asked for in turn.
Wavelet integrated_twice(const Wavelet &wavelet, double step, unsigned order);

/// The wavelet plus its low-pass filters of these rates, each times its weight, as steps take them.
/// It is good and quick as the one above.
Wavelet with_compliance(const Wavelet &wavelet, const RealVector &weights, const RealVector &rates,
                        double step);

} // namespace tetwave::internal
