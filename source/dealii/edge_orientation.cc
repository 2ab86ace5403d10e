#include "dealii/edge_orientation.h"

#include "dealii/interposition.h"
#include "dealii/versions.h"
#include "fe/dealii_conversions.h"

#include <tetwave/fe/edge_orientation.h>

#include <deal.II/distributed/tria_base.h>

namespace tetwave {

#if DEAL_II_VERSION_GTE(9, 5, 0)

template <int dim>
void orient_edge_dofs(dealii::DoFHandler<dim> & /*dof_handler*/) {}

#else

namespace internal {
namespace {

/// The unknown that takes the place of an edge's unknown i when the edge is reversed. deal.II has a
/// table of that only in 3-D.
template <int dim>
unsigned mirror_on_edge(const dealii::FiniteElement<dim> &fe, unsigned i) {
  if (&fe.base_element(0) == &fe)
    return is_tetwave_element(fe) ? fe.n_dofs_per_line() - 1 - i : i;
  const auto [copy, index] = fe.system_to_base_index(fe.get_first_line_index() + i);
  const dealii::FiniteElement<dim> &base = fe.base_element(copy.first);
  const unsigned in_base = index - base.get_first_line_index();
  return i - in_base + mirror_on_edge(base, in_base);
}

} // namespace

template <int dim>
bool opposes(const DofCell<dim> &cell, unsigned edge, EdgeDirection direction) {
  const auto [first, second] = edge_vertices[edge];
  if (direction == EdgeDirection::cell)
    return false;
  if (direction == EdgeDirection::line)
    return cell->line(edge)->vertex_index(0) != cell->vertex_index(first);
  return to_coordinates(to_vec3(cell->vertex(second))) <
         to_coordinates(to_vec3(cell->vertex(first)));
}

template <int dim>
dealii::types::global_dof_index *cached_indices(const DofCell<dim> &cell) {
  return const_cast<dealii::types::global_dof_index *>(
      dealii::internal::DoFAccessorImplementation::Implementation::get_cache_ptr(
          const_cast<dealii::DoFHandler<dim> *>(&cell->get_dof_handler()), cell->level(),
          cell->index(), cell->get_fe().n_dofs_per_cell()));
}

template <int dim>
bool needs_orientation(const dealii::DoFHandler<dim> &handler) {
  for (unsigned k = 0; k < handler.get_fe_collection().size(); ++k)
    for (unsigned i = 0; i < handler.get_fe(k).n_dofs_per_line(); ++i)
      if (is_tetwave_element(handler.get_fe(k)) && mirror_on_edge(handler.get_fe(k), i) != i)
        return true;
  return false;
}

template <int dim>
void redirect_edges(dealii::DoFHandler<dim> &handler, EdgeDirection found, EdgeDirection store,
                    EdgeDirection cache) {
  if (!needs_orientation(handler))
    return;
  std::vector<dealii::types::global_dof_index> indices;
  for (DofCell<dim> cell : handler.active_cell_iterators()) {
    if (cell->is_artificial() || cell->get_fe().n_dofs_per_line() == 0)
      continue;
    const dealii::FiniteElement<dim> &fe = cell->get_fe();
    const auto turn = [&](EdgeDirection from, EdgeDirection to) {
      for (unsigned edge = 0; edge < cell->n_lines(); ++edge) {
        auto *run = &indices[fe.get_first_line_index() + edge * fe.n_dofs_per_line()];
        const bool reverse = opposes(cell, edge, from) != opposes(cell, edge, to);
        for (unsigned i = 0; i < fe.n_dofs_per_line(); ++i)
          if (const unsigned mirror = mirror_on_edge(fe, i);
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

template bool opposes(const DofCell<2> &, unsigned, EdgeDirection);
template bool opposes(const DofCell<3> &, unsigned, EdgeDirection);
template dealii::types::global_dof_index *cached_indices(const DofCell<2> &);
template dealii::types::global_dof_index *cached_indices(const DofCell<3> &);
template bool needs_orientation(const dealii::DoFHandler<2> &);
template bool needs_orientation(const dealii::DoFHandler<3> &);
template void redirect_edges(dealii::DoFHandler<2> &, EdgeDirection, EdgeDirection, EdgeDirection);
template void redirect_edges(dealii::DoFHandler<3> &, EdgeDirection, EdgeDirection, EdgeDirection);

} // namespace internal

template <int dim>
void orient_edge_dofs(dealii::DoFHandler<dim> &dof_handler) {
  using namespace internal;
  AssertThrow(dof_handler.has_active_dofs(),
              dealii::ExcMessage("Call distribute_dofs() before orient_edge_dofs()."));
  if (!needs_orientation(dof_handler))
    return;
  for (const DofCell<dim> &cell : dof_handler.active_cell_iterators())
    if (!cell->is_artificial())
      cell->update_cell_dof_indices_cache();
  // deal.II copies the store between ranks that may have an edge in opposite directions.
  const bool store_is_right =
      is_interposed() || dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim> *>(
                             &dof_handler.get_triangulation()) == nullptr;
  redirect_edges(dof_handler, store_is_right ? EdgeDirection::line : EdgeDirection::open);
}

#endif

template void orient_edge_dofs(dealii::DoFHandler<2> &);
template void orient_edge_dofs(dealii::DoFHandler<3> &);

} // namespace tetwave
