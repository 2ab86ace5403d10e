#pragma once

#include "simulation/boundaries/pml.h"
#include "waves/scheme.h"

namespace tetwave::internal {

/// Gives the mechanisms that take the place of those that a set-up would have.
using MechanismChoice = std::function<Mechanisms(const Mechanisms &own)>;

/// Takes those of a checkpoint, which must be for the same losses and frequencies.
MechanismChoice stored_mechanisms(const Mechanisms &stored);

/// The Equation that a set-up asks for, on a mesh that has its layer. The set-up must outlive it.
/// Collective.
Equation equation_of(const LayeredMesh &mesh, const SimulationSetup<3> &setup,
                     const MechanismChoice &choose = {});

StepRequest step_request_of(const SimulationSetup<3> &setup);

} // namespace tetwave::internal
