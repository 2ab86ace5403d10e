#pragma once

#include "base/errors.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

inline void require_sources_and_receivers(const SimulationSetup<3> &setup) {
  if (setup.sources.empty() || setup.receivers.empty())
    reject("a gradient needs sources and receivers");
}

} // namespace tetwave::internal
