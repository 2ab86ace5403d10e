#include "app/simulate/memory.h"

#include "base/communication.h"
#include "base/text.h"
#include "mesh/tet_mesh.h"
#include "simulation/footprint.h"

#include <sys/resource.h>

namespace tetwave::app {

using namespace internal;

namespace {

/// Of this rank's node.
double expected_on_node(const SimulationSetup<3> &setup, unsigned n_components, double n_cells,
                        int n_here) {
  constexpr double for_a_further_rank = 4e7; // the rest of the libraries is shared
  constexpr double for_cutting_a_cell = 150;
  const double own_cells = n_cells * n_here / n_ranks(MPI_COMM_WORLD);
  double bytes = peak_bytes(setup.method, n_components, own_cells, setup.precision);
  if (setup.operator_kind == OperatorKind::assembled)
    bytes += own_cells * 12 * std::pow(n_components * setup.method.n_dofs_per_cell(), 2) *
             (setup.method.is_mass_lumped() ? 1 : 5);
  if (rank_in(MPI_COMM_WORLD) == 0)
    bytes = std::max(bytes, for_cutting_a_cell * n_cells);
  return bytes + for_a_further_rank * (n_here - 1);
}

} // namespace

void require_memory(const Value &blamed, const SimulationSetup<3> &setup, unsigned n_components,
                    double n_cells) {
  if (n_cells > max_cells)
    blamed.fail("{:g} cells are more than the limit of {}", n_cells, max_cells);
  const int n_here = n_ranks_on_node(MPI_COMM_WORLD);
  collectively(MPI_COMM_WORLD, [&] {
    if (const double bytes = expected_on_node(setup, n_components, n_cells, n_here);
        bytes > physical_memory())
      blamed.fail("{:g} cells need about {} with {} on a node with {} of the {} ranks, more than "
                  "the limit of its {} of memory",
                  n_cells, describe_bytes(bytes), setup.method.name(), n_here,
                  n_ranks(MPI_COMM_WORLD), describe_bytes(physical_memory()));
  });
}

double expected_memory(const SimulationSetup<3> &setup, unsigned n_components, double n_cells) {
  const int n_here = n_ranks_on_node(MPI_COMM_WORLD);
  return sum_over(MPI_COMM_WORLD, expected_on_node(setup, n_components, n_cells, n_here) / n_here);
}

std::vector<double> peak_memories() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return gather_all(MPI_COMM_WORLD, {1024.0 * static_cast<double>(usage.ru_maxrss)});
}

} // namespace tetwave::app
