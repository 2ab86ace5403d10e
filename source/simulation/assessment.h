#pragma once

#include "simulation/run.h"
#include <tetwave/simulation/simulation.h>

// The checks before a Run is made, and of one that has been. All but the first are collective.
namespace tetwave::internal {

/// An InputError if the settings of the steps make no sense.
const SimulationSetup<3> &checked_setup(const SimulationSetup<3> &setup);

/// Takes double precision where single would not hold, and adds a warning if so.
SimulationSetup<3> with_safe_precision(const MeshPart &part, SimulationSetup<3> setup,
                                       Warnings &warnings);

struct Assessment {
  std::vector<PredictedError> errors;
  Warnings warnings;
};

/// For a run on the `given` mesh, which has no layer.
Assessment assess_run(const MeshPart &given, const Run &run, const Warnings &first_warnings);

} // namespace tetwave::internal
