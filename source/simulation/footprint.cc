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

double bytes_per_cell(const Method<3> &method, unsigned n_components) {
  constexpr double mesh = 100;
  const double nodes = unknowns_per_cell(method);
  const double fields = 8 * nodes * (2 + 5 * n_components);
  const double law = n_components == 1 ? 48 : 240;
  if (method.is_mass_lumped()) {
    const double numbering = 900 + 16 * method.n_dofs_per_cell(); // deal.II's, freed before the run
    return mesh + std::max(numbering, fields + law + 4 * method.n_dofs_per_cell());
  }
  const double traces = 32 * n_components * std::pow(method.degree() + 1, 2);
  return mesh + fields + 2 * law + traces + 80;
}

double physical_memory() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

} // namespace tetwave::internal
