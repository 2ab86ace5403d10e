#pragma once

#include "space/medium.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// What single precision would do to the traces of a set-up on a mesh.
struct RoundOff {
  /// Collective.
  RoundOff(const MeshPart &part, const Medium &medium, const SimulationSetup<3> &setup);
  /// For the shapes of the cells alone.
  RoundOff(const MeshPart &part, const Medium &medium);

  /// Whether the run should be in double precision instead.
  bool shows() const { return misfit > 0.02; }

  /// A rough size of the relative error of a trace.
  double misfit = 0;
  /// What causes most of it, as the end of a sentence that begins with "because".
  std::string cause;

private:
  void consider(double error, const std::string &reason);
};

} // namespace tetwave::internal
