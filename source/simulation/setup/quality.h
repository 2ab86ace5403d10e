#pragma once

#include "waves/equation/attenuation.h"

#include <tetwave/simulation/simulation.h>

// The attenuation of a set-up: its defaults, and what users are told of it.
namespace tetwave::internal {

/// With the band and the reference frequency that zeros stand for. Settings that are wrong are an
/// InputError. If nothing `moves`, any band will do.
AttenuationSettings completed(AttenuationSettings settings, const std::vector<Source<3>> &sources,
                              bool moves = true);
AttenuationSettings attenuation_of(const SimulationSetup<3> &setup);

/// The frequencies between which a set-up keeps Q constant.
inline std::array<double, 2> band_of_q(const SimulationSetup<3> &setup) {
  return attenuation_of(setup).band;
}

/// If the reference frequency is unset, and so hangs on one of several sources or on the band.
Warnings check_reference_frequency(const SimulationSetup<3> &setup);

Warnings check_attenuation(const Attenuation &attenuation, const Tags &cell_tags,
                           const SimulationSetup<3> &setup);

/// A sentence on the mechanisms, of which there must be some.
std::string describe_attenuation(const Attenuation &attenuation, const SimulationSetup<3> &setup);

std::vector<QualityCurve> curves_of(const Mechanisms &mechanisms);

} // namespace tetwave::internal
