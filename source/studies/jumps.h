#pragma once

#include "mesh/layers.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// The values of z, ascending, at which a material that varies jumps for all x and y, and which a
/// lattice of this resolution does well to follow. A ramp much thinner than a cell counts as a jump
/// at its middle. Jumps that lie too close for cells between them are left to be averaged.
std::vector<double> flat_jumps(const Layers &layers, const SimulationSetup<3> &setup,
                               double elements_per_wavelength);

} // namespace tetwave::internal
