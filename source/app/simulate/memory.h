#pragma once

#include "app/input/value.h"

#include <tetwave/simulation/setup.h>

// The memory of a run on all ranks. Every function is collective.
namespace tetwave::app {

/// An InputError if the ranks on some node would need more than it has.
void require_memory(const Value &blamed, const SimulationSetup<3> &setup, unsigned n_components,
                    double n_cells);

/// An estimate, summed over the ranks.
double expected_memory(const SimulationSetup<3> &setup, unsigned n_components, double n_cells);

/// The peak memory of each rank so far.
std::vector<double> peak_memories();

} // namespace tetwave::app
