#include "simulation/setup/footprint.h"

#include "base/communication.h"
#include "base/errors.h"
#include "base/text.h"
#include "fe/lumped_element.h"
#include "fe/tabulation.h"
#include "mesh/tet_mesh.h"
#include "physics/method_data.h"

#include <unistd.h>

#include <fstream>

namespace tetwave::internal {

double unknowns_per_cell(const Method<3> &method) {
  if (!method.is_mass_lumped())
    return method.n_dofs_per_cell();
  const AnyMethod any = method;
  const LumpedElement &element = any.element();
  if (any.dim == 2)
    return method.n_dofs_per_cell() - 2.5 - 1.5 * element.nodes_per_edge;
  return (1.0 + 7 * element.nodes_per_edge) / 6 + 2 * element.nodes_per_face + element.nodes_inside;
}

double peak_bytes(const Method<3> &method, unsigned n_components, double n_cells,
                  Precision precision) {
  constexpr double libraries = 1.7e8;
  // The rest is for each cell.
  constexpr double mesh = 100;
  const bool is_single = precision == Precision::single_precision;
  const double real = is_single ? 4 : 8;
  const double fields =
      unknowns_per_cell(method) * ((is_single ? 20 : 16) + 5 * real * n_components);
  const double law = real * (n_components == 1 ? 6 : 30);
  if (!method.is_mass_lumped())
    return libraries + n_cells * (mesh + fields + 2 * law + 80);
  return libraries + n_cells * (mesh + fields + law + 4 * method.n_dofs_per_cell());
}

double physical_memory() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  // Only version 2, with its line "0::/path". Each group on the path may have a limit.
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
    for (std::size_t end = 3; line.rfind("0::/", 0) == 0 && end <= line.size(); ++end)
      if (double limit = 0;
          (end == line.size() || line[end] == '/') &&
          std::ifstream("/sys/fs/cgroup" + line.substr(3, end - 3) + "/memory.max") >> limit)
        bytes = std::min(bytes, limit);
  return bytes;
}

double bytes_on_node(const SimulationSetup<3> &setup, unsigned n_components, double n_cells,
                     MPI_Comm comm) {
  const int n_here = n_ranks_on_node(comm);
  constexpr double for_a_further_rank = 4e7; // the rest of the libraries is shared
  constexpr double for_cutting_a_cell = 150;
  const double own_cells = n_cells * n_here / n_ranks(comm);
  double bytes = peak_bytes(setup.method, n_components, own_cells, setup.precision);
  if (std::any_of(setup.materials.begin(), setup.materials.end(),
                  [](const auto &region) { return region.quality; }))
    bytes += own_cells * unknowns_per_cell(setup.method) * n_components *
             (setup.precision == Precision::single_precision ? 4 : 8) *
             7; // filters and their fields
  if (setup.operator_kind == OperatorKind::assembled)
    bytes += own_cells * 12 * std::pow(n_components * setup.method.n_dofs_per_cell(), 2) *
             (setup.method.is_mass_lumped() ? 1 : 5);
  if (rank_in(comm) == 0)
    bytes = std::max(bytes, for_cutting_a_cell * n_cells);
  return bytes + for_a_further_rank * (n_here - 1);
}

void require_memory(const SimulationSetup<3> &setup, unsigned n_components, double n_cells,
                    MPI_Comm comm) {
  if (n_cells > max_cells)
    reject("{:g} cells are more than the limit of {}", n_cells, max_cells);
  const int n_here = n_ranks_on_node(comm);
  const double bytes = bytes_on_node(setup, n_components, n_cells, comm);
  collectively(comm, [&] {
    if (bytes > physical_memory())
      reject("{:g} cells need about {} with {} on a node with {} of the {} ranks, more than "
             "the limit of its {} of memory",
             n_cells, describe_bytes(bytes), setup.method.name(), n_here, n_ranks(comm),
             describe_bytes(physical_memory()));
  });
}

} // namespace tetwave::internal
