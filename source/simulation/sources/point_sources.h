#pragma once

#include "space/space.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// M^-1 f for each source's right-hand side f without its wavelet. Collective.
std::vector<SparseField> source_terms(const Space &space, const std::vector<Source<3>> &sources);

} // namespace tetwave::internal
