#pragma once

#include "simulation/boundaries/pml.h"
#include "waves/scheme.h"

namespace tetwave::internal {

/// The Equation that a set-up asks for, on a mesh that has its layer. The set-up must outlive it.
/// `frozen` mechanisms, which may be null, take the place of those that it would fit. Collective.
Equation equation_of(const LayeredMesh &mesh, const SimulationSetup<3> &setup,
                     const Mechanisms *frozen = nullptr);

StepRequest step_request_of(const SimulationSetup<3> &setup);

} // namespace tetwave::internal
