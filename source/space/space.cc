#include "space/space.h"

namespace tetwave::internal {

Space::Space(const std::shared_ptr<const MeshPart> &mesh, const AnyMethod &method,
             unsigned n_components, const std::vector<CellKind> &kinds, unsigned lanes,
             unsigned n_threads)
    : numbering(std::make_shared<const NodeLayout>(*mesh, method, kinds, lanes, n_threads)),
      mesh(mesh), part(*mesh), method(method), basis(basis_of(method)), n_components(n_components),
      n_threads(n_threads), layout(*numbering),
      mass_points(method.is_mass_lumped() ? mass_rule(method)
                                          : gauss_cell_rule(2 * method.degree() + 2, method.dim)),
      has_fluid(
          any_of_ranks(part.comm, std::any_of(kinds.begin(), kinds.end(),
                                              [](const CellKind &own) { return own.fluid; }))) {
  if (!has_fluid)
    return;
  std::vector<bool> cells(part.n_owned);
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    cells[cell] = kinds[cell].fluid;
  fluid_nodes = nodes_of_cells(*this, cells);
}

std::uint64_t Space::n_unknowns() const {
  double n_fluid = 0;
  for (std::size_t node = 0; node < fluid_nodes.size(); ++node)
    n_fluid += fluid_nodes[node] && layout.owns(node) ? 1 : 0;
  if (has_fluid)
    n_fluid = sum_over(part.comm, n_fluid);
  return n_components * layout.n_global - (n_components - 1) * static_cast<std::uint64_t>(n_fluid);
}

std::vector<bool> nodes_of_cells(const Space &space, const std::vector<bool> &cells) {
  const NodeLayout &layout = space.layout;
  std::vector<double> counts(layout.stride);
  for (std::size_t cell = 0; cell < space.part.n_owned; ++cell)
    for (std::size_t i = 0; i < layout.nodes_per_cell && cells[cell]; ++i)
      counts[layout.node(cell, i)] = 1;
  layout.sum_shared(counts.data(), 1);
  return {counts.begin(), counts.end()};
}

} // namespace tetwave::internal
