#pragma once

#include "space/medium.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// What single precision would do to the traces of a set-up on a mesh.
struct RoundOff {
  /// Collective.
  RoundOff(const MeshPart &part, const Medium &medium, const SimulationSetup<3> &setup);

  /// A rough size of the relative error of a trace.
  double misfit = 0;
  /// What causes most of it, as the end of a sentence that begins with "because".
  std::string cause;
};

} // namespace tetwave::internal
