#pragma once

#include "simulation/checkpoints/checkpoint.h"

#include <tetwave/simulation/setup.h>

// What only checkpoints of format 1 need. They hold no mesh and no scheme, so they also need the
// meshers, the layer and the fits to choose as in release 1.4; tests/data has the proof.
namespace tetwave::internal {

/// Gives the header the entries that format 2 has and that reading it needs. `own` are the blocks
/// of the run that is to go on.
void upgrade_header(Json &header, const BlockSizes &own, const TimeSettings &time,
                    double stable_step);

/// Release 1.0 did not filter or mend sampled wavelets.
Wavelet as_in_release_1_0(const Wavelet &wavelet);

} // namespace tetwave::internal
