#pragma once

#include "app/input/parameters.h"
#include "waves/probes/quantities.h"
#include "waves/wavelets/samples.h"
#include <tetwave/formats/trace_files.h>

// The columns of traces.csv, and of a file to compare it with.

namespace tetwave::app {

std::vector<Quantity> read_quantities(Parameters &parameters);

/// By receiver and column. It has all the components of a quantity, or none.
using ReferenceTraces = std::map<std::pair<std::size_t, std::size_t>, internal::Samples>;

/// As read_traces(), for a table with titles like those of traces.csv.
Traces read_csv_traces(const std::filesystem::path &file, const Recording &recording,
                       Warnings &warnings);

ReferenceTraces read_reference(Parameters &parameters, const SimulationSetup<3> &setup,
                               unsigned n_components);

} // namespace tetwave::app
