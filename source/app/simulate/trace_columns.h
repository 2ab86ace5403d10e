#pragma once

#include "app/input/parameters.h"
#include "simulation/sources/samples.h"

#include <tetwave/simulation/setup.h>

// The columns of traces.csv, and of a file to compare it with.

namespace tetwave::app {

std::vector<Quantity> read_quantities(Parameters &parameters);

struct TraceColumn {
  /// Its title is the receiver's name and this.
  std::string suffix;
  std::string quantity;
  unsigned n_components;
  /// Whether the quantity is the model's field.
  bool is_field;
};

/// Those of one receiver.
std::vector<TraceColumn> trace_columns(const std::vector<Quantity> &quantities,
                                       unsigned n_components);

/// By receiver and column. It has all the components of a quantity, or none.
using ReferenceTraces = std::map<std::pair<std::size_t, std::size_t>, internal::Samples>;

ReferenceTraces read_reference(Parameters &parameters, const SimulationSetup<3> &setup,
                               unsigned n_components);

} // namespace tetwave::app
