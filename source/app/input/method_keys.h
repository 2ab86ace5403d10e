#pragma once

#include "app/input/parameters.h"

#include <tetwave/physics/method.h>

// The keys that choose a discretization in space and time.
namespace tetwave::app {

void declare_time_order(Parameters &parameters);
unsigned read_time_order(const Value &value);

/// Names, element files, "paper" and "all". Paths in the value become absolute.
template <int dim = 3>
std::vector<Method<dim>> read_methods(Value &value);
/// Those of the value's dimension, as set-ups keep them.
std::vector<Method<3>> read_methods_of_setups(Value &value);

} // namespace tetwave::app
