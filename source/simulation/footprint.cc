#include "simulation/footprint.h"

#include "fe/lumped_element.h"

#include <unistd.h>

namespace tetwave::internal {

double unknowns_per_cell(const Method<3> &method) {
  if (!method.is_mass_lumped())
    return method.n_dofs_per_cell();
  const LumpedElement &element = method.element().data();
  return (1.0 + 7 * element.nodes_per_edge) / 6 + 2 * element.nodes_per_face + element.nodes_inside;
}

double peak_bytes(const Method<3> &method, unsigned n_components, double n_cells) {
  constexpr double libraries = 1.7e8;
  // The rest is for each cell.
  constexpr double mesh = 100;
  const double fields = 8 * unknowns_per_cell(method) * (2 + 5 * n_components);
  const double law = n_components == 1 ? 48 : 240;
  if (!method.is_mass_lumped())
    return libraries + n_cells * (mesh + fields + 2 * law + 80);
  return libraries + n_cells * (mesh + fields + law + 4 * method.n_dofs_per_cell());
}

double physical_memory() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

} // namespace tetwave::internal
