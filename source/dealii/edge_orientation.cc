#include "dealii/edge_orientation.h"

#include "dealii/interposition.h"
#include "dealii/versions.h"

#include <tetwave/fe/edge_orientation.h>

#include <deal.II/distributed/tria_base.h>

namespace tetwave {

#if DEAL_II_VERSION_GTE(9, 5, 0)

template <int dim>
void orient_edge_dofs(dealii::DoFHandler<dim> & /*dof_handler*/) {}

#else

namespace internal {

bool opposes(const DofCell &cell, unsigned edge, EdgeDirection direction) {
  const auto [first, second] = edge_vertices[edge];
  if (direction == EdgeDirection::cell)
    return false;
  if (direction == EdgeDirection::line)
    return cell->line(edge)->vertex_index(0) != cell->vertex_index(first);
  const dealii::Point<3> &start = cell->vertex(first);
  const dealii::Point<3> &end = cell->vertex(second);
  return std::array{end[0], end[1], end[2]} < std::array{start[0], start[1], start[2]};
}

dealii::types::global_dof_index *cached_indices(const DofCell &cell) {
  return const_cast<dealii::types::global_dof_index *>(
      dealii::internal::DoFAccessorImplementation::Implementation::get_cache_ptr(
          const_cast<dealii::DoFHandler<3> *>(&cell->get_dof_handler()), cell->level(),
          cell->index(), cell->get_fe().n_dofs_per_cell()));
}

bool needs_orientation(const dealii::DoFHandler<3> &handler) {
  for (unsigned k = 0; k < handler.get_fe_collection().size(); ++k)
    for (unsigned i = 0; i < handler.get_fe(k).n_dofs_per_line(); ++i)
      if (is_tetwave_element(handler.get_fe(k)) &&
          handler.get_fe(k).adjust_line_dof_index_for_line_orientation(i, false) != i)
        return true;
  return false;
}

void redirect_edges(dealii::DoFHandler<3> &handler, EdgeDirection found, EdgeDirection store,
                    EdgeDirection cache) {
  if (!needs_orientation(handler))
    return;
  std::vector<dealii::types::global_dof_index> indices;
  for (DofCell cell : handler.active_cell_iterators()) {
    if (cell->is_artificial() || cell->get_fe().n_dofs_per_line() == 0)
      continue;
    const dealii::FiniteElement<3> &fe = cell->get_fe();
    const auto turn = [&](EdgeDirection from, EdgeDirection to) {
      for (unsigned edge = 0; edge < 6; ++edge) {
        auto *run = &indices[fe.get_first_line_index() + edge * fe.n_dofs_per_line()];
        const bool reverse = opposes(cell, edge, from) != opposes(cell, edge, to);
        for (unsigned i = 0; i < fe.n_dofs_per_line(); ++i)
          if (const unsigned mirror = fe.adjust_line_dof_index_for_line_orientation(i, false);
              i < mirror && reverse != (from == EdgeDirection::open && run[i] > run[mirror]))
            std::swap(run[i], run[mirror]);
      }
    };
    indices.resize(fe.n_dofs_per_cell());
    cell->get_dof_indices(indices);
    turn(found, store);
    cell->set_dof_indices(indices);
    turn(store, cache);
    std::copy(indices.begin(), indices.end(), cached_indices(cell));
  }
}

} // namespace internal

template <int dim>
void orient_edge_dofs(dealii::DoFHandler<dim> &dof_handler) {
  using namespace internal;
  AssertThrow(dof_handler.has_active_dofs(),
              dealii::ExcMessage("Call distribute_dofs() before orient_edge_dofs()."));
  if (!needs_orientation(dof_handler))
    return;
  for (const DofCell &cell : dof_handler.active_cell_iterators())
    if (!cell->is_artificial())
      cell->update_cell_dof_indices_cache();
  // deal.II copies the store between ranks that may have an edge in opposite directions.
  const bool store_is_right =
      is_interposed() || dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim> *>(
                             &dof_handler.get_triangulation()) == nullptr;
  redirect_edges(dof_handler, store_is_right ? EdgeDirection::line : EdgeDirection::open);
}

#endif

template void orient_edge_dofs(dealii::DoFHandler<3> &);

} // namespace tetwave
