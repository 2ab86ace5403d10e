#include "app/simulate/memory.h"

#include "base/communication.h"
#include "simulation/setup/footprint.h"

#include <sys/resource.h>

namespace tetwave::app {

using namespace internal;

void require_memory(const Value &blamed, const SimulationSetup<3> &setup, unsigned n_components,
                    double n_cells) {
  blamed.blame([&] { internal::require_memory(setup, n_components, n_cells, MPI_COMM_WORLD); });
}

double expected_memory(const SimulationSetup<3> &setup, unsigned n_components, double n_cells) {
  return sum_over(MPI_COMM_WORLD, bytes_on_node(setup, n_components, n_cells, MPI_COMM_WORLD) /
                                      n_ranks_on_node(MPI_COMM_WORLD));
}

std::vector<double> peak_memories() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return gather_all(MPI_COMM_WORLD, {1024.0 * static_cast<double>(usage.ru_maxrss)});
}

} // namespace tetwave::app
