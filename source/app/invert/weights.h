#pragma once

#include "app/simulate/job.h"

namespace tetwave::app {

/// The product of the windows and weights that the keys give, for MisfitSettings. `sources` are by
/// shot.
std::function<double(std::size_t, std::size_t, double)>
read_weights(const Job &job, const SimulationSetup<3> &setup,
             const std::vector<Coordinates<3>> &sources, WarningLog &warnings);

} // namespace tetwave::app
