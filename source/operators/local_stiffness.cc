#include "operators/local_stiffness.h"

#include "mesh/triangulation.h"
#include "operators/operator.h"
#include "physics/local_assembler.h"

namespace tetwave::internal {

template <int dim>
void for_each_local_stiffness(const Model &model, const LocalMatrixVisit &visit) {
  using Assembler = LocalAssembler<dim>;
  const MeshPart &part = model.part;
  const bool lumped = model.method.is_mass_lumped();
  dealii::Triangulation<dim> triangulation;
  if (part.n_owned > 0)
    fill_triangulation(part, triangulation);
  const auto penalties = lumped ? std::vector<std::array<double, 4>>() : cell_penalties(model);

  collectively(part.comm, [&] {
    Assembler straight(model.method.as<dim>(), model.n_components, model.medium.varies());
    std::optional<Assembler> curved;
    if (!part.bends.empty())
      curved.emplace(model.method.as<dim>(), model.n_components, true);
    const CellRule rule = sampled_stiffness_rule(model.method);
    const auto iterator = [&](std::size_t cell) {
      return typename Assembler::Cell(&triangulation, 0, static_cast<int>(cell));
    };
    const auto side_of_cell = [&](std::uint32_t side, const CellMaterial &material) {
      return typename Assembler::Side{iterator(side / 4), side % 4, material,
                                      penalties[side / 4][side % 4]};
    };
    for (std::uint32_t cell = 0; cell < part.n_owned; ++cell) {
      Assembler &assembler = part.is_curved(cell) ? *curved : straight;
      const CellMaterial material = model.medium.in_cell(cell, rule);
      visit(cell, {}, assembler.stiffness(iterator(cell), material));
      for (std::uint32_t side = 4 * cell + first_face(dim); side < 4 * cell + 4 && !lumped;
           ++side) {
        if (model.is_dirichlet(cell, side % 4))
          visit(cell, {}, assembler.dirichlet_face(side_of_cell(side, material)));
        if (const std::uint32_t other = part.other_side[side]; other > side)
          visit(
              cell, other / 4,
              assembler.interior_face(side_of_cell(side, material),
                                      side_of_cell(other, model.medium.in_cell(other / 4, rule))));
      }
    }
  });
}

template <int dim>
Field stiffness_diagonal(const Model &model) {
  const NodeLayout &layout = model.layout;
  Field diagonal(model.size());
  for_each_local_stiffness<dim>(
      model, [&](std::size_t own, std::optional<std::size_t> neighbour, const RealMatrix &local) {
        Index row = 0;
        for (const std::size_t cell : {own, neighbour.value_or(model.part.n_owned)})
          for (std::size_t a = 0; a < model.n_components && cell < model.part.n_owned; ++a)
            for (std::size_t i = 0; i < layout.nodes_per_cell; ++i, ++row)
              diagonal[a * layout.stride + layout.node(cell, i)] += local(row, row);
      });
  layout.sum_shared(diagonal.data(), model.n_components);
  return diagonal;
}

template void for_each_local_stiffness<3>(const Model &, const LocalMatrixVisit &);
template Field stiffness_diagonal<2>(const Model &);
template Field stiffness_diagonal<3>(const Model &);

} // namespace tetwave::internal
