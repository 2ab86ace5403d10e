#pragma once

#include <tetwave/base/mpi.h>
#include <tetwave/simulation/setup.h>

// How large a simulation is, before it is made.
namespace tetwave::internal {

/// For one component, far from the boundary of a typical mesh.
double unknowns_per_cell(const Method<3> &method);

/// An estimate of the peak memory of a run with the matrix-free operator.
double peak_bytes(const Method<3> &method, unsigned n_components, double n_cells,
                  Precision precision = Precision::double_precision);

/// The bytes of this machine, or less if a batch system or container has set a limit (cgroup).
double physical_memory();

/// What a simulation takes on this rank's node. Collective, like the next.
double bytes_on_node(const SimulationSetup<3> &setup, unsigned n_components, double n_cells,
                     MPI_Comm comm);

/// An InputError if so many cells are past the limit, or would not fit in any node's memory.
void require_memory(const SimulationSetup<3> &setup, unsigned n_components, double n_cells,
                    MPI_Comm comm);

} // namespace tetwave::internal
