#pragma once

#include "app/input/parameters.h"

#include <tetwave/simulation/setup.h>

// The keys that give whole fields as expressions.
namespace tetwave::app {

using FieldInTime = std::function<Coordinates<3>(const Coordinates<3> &, double time)>;

void declare_initial_conditions(Parameters &parameters);
void read_initial_conditions(Parameters &parameters, SimulationSetup<3> &setup);

void declare_exact_solution(Parameters &parameters);
/// Empty if there is none.
FieldInTime read_exact_solution(Parameters &parameters);

} // namespace tetwave::app
