#pragma once

#include "app/input/parameters.h"

#include <tetwave/simulation/setup.h>

// The keys that give whole fields as expressions.
namespace tetwave::app {

/// The initial conditions, Source/Field and Boundary/Values.
void declare_given_fields(Parameters &parameters);
void read_given_fields(Parameters &parameters, SimulationSetup<3> &setup);

void declare_exact_solution(Parameters &parameters);
/// Empty if there is none.
FieldInTime<3> read_exact_solution(Parameters &parameters);

} // namespace tetwave::app
