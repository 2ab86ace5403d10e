#pragma once

#include "base/json.h"
#include "waves/propagator.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// Numbers that two runs must share, up to round-off, for one to go on from the other; by what a
/// difference would mean.
using Fingerprint = std::map<std::string, std::vector<double>>;

/// After `n_done` steps, for sources with these `shapes` and `wavelets`. Collective.
Fingerprint fingerprint(Propagator &propagator, const SimulationSetup<3> &setup,
                        const std::vector<Source<3>> &sources,
                        const std::vector<SparseField> &shapes,
                        const std::vector<Wavelet> &wavelets, std::uint64_t n_done);

/// An InputError if a checkpoint's differs. `is_rounded` says that either run is in single
/// precision.
void require_fingerprint(const Json &stored, const Fingerprint &own, bool is_rounded,
                         bool is_fitted);

} // namespace tetwave::internal
