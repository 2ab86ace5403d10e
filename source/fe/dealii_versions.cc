#include <tetwave/fe/edge_orientation.h>
#include <tetwave/fe/fe_simplex_mass_lumped.h>
#include <tetwave/fe/internal/dealii_versions.h>

#include "base/errors.h"
#include "base/tetrahedron.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_values.h>

#include <dlfcn.h>
#include <execinfo.h>

#include <cstring>
#include <iostream>

namespace tetwave {
namespace internal {

unsigned face_table_column(unsigned code) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  return code;
#else
  return 4 * (code & 1U) + 2 * ((code >> 2U) & 1U) + ((code >> 1U) & 1U);
#endif
}

void require_orientable_edges([[maybe_unused]] const std::string &element_name,
                              [[maybe_unused]] unsigned nodes_per_edge) {
#if DEAL_II_VERSION_GTE(9, 5, 0) && !DEAL_II_VERSION_GTE(9, 6, 0)
  if (nodes_per_edge > 1)
    reject("{} has several nodes on an edge, which deal.II 9.5 numbers inconsistently and offers "
           "no way "
           "to correct; use deal.II 9.4, 9.6 or 9.7, or an element of degree 1 or 2",
           element_name);
#endif
}

} // namespace internal

#if DEAL_II_VERSION_GTE(9, 5, 0)

void internal::refuse_fe_system(const dealii::FiniteElement<3> &) {}

void internal::require_oriented_edges(const dealii::FiniteElement<3> &, const ElementData<3> &) {}

template <int dim>
void orient_edge_dofs(dealii::DoFHandler<dim> &) {}

#else

namespace internal {
namespace {

using DofIndex = dealii::types::global_dof_index;
using DofCell = dealii::DoFHandler<3>::active_cell_iterator;

unsigned nodes_per_edge(const dealii::FiniteElement<3> &fe) {
  return fe.n_dofs_per_line() / fe.n_components();
}

bool is_reversed(const DofCell &cell, unsigned edge) {
  return cell->line(edge)->vertex_index(0) != cell->vertex_index(edge_vertices[edge][0]);
}

/// The indices that `get_dof_indices()` returns.
DofIndex *cached_indices(const DofCell &cell) {
  return const_cast<DofIndex *>(
      dealii::internal::DoFAccessorImplementation::Implementation::get_cache_ptr(
          const_cast<dealii::DoFHandler<3> *>(&cell->get_dof_handler()), cell->level(),
          cell->index(), cell->get_fe().n_dofs_per_cell()));
}

// An element is handed only a cell of the triangulation. To see the unknowns on it, it has to find
// the FEValues object that holds its output, and read the DoFHandler that this keeps private.
struct ValuesMembers : dealii::FEValuesBase<3> {
  using Cell = CellIteratorContainer;
  static constexpr auto output = &ValuesMembers::finite_element_output;
  static constexpr auto cell = &ValuesMembers::present_cell;
};

using HandlerMember = const dealii::DoFHandler<3> *ValuesMembers::Cell::*;
HandlerMember handler_member();

/// An explicit instantiation may name a private member.
template <HandlerMember member>
struct HandlerAccess {
  friend HandlerMember handler_member() { return member; }
};
template struct HandlerAccess<&ValuesMembers::Cell::dof_handler>;

const dealii::FEValuesBase<3> &owner_of(const ElementData<3> &output) {
  std::ptrdiff_t offset = 0; // a pointer to a data member is its offset
  static_assert(sizeof offset == sizeof ValuesMembers::output);
  std::memcpy(&offset, &ValuesMembers::output, sizeof offset);
  return *reinterpret_cast<const dealii::FEValuesBase<3> *>(
      reinterpret_cast<const char *>(&output) - offset);
}

} // namespace

void refuse_fe_system(const dealii::FiniteElement<3> &fe) {
  if (fe.n_dofs_per_quad() == 0 && nodes_per_edge(fe) < 2)
    return;
  // clone() is the only virtual function that FESystem calls before it does the damage, and it does
  // so in a task that swallows exceptions.
  std::array<void *, 6> frames{};
  const int n_frames = backtrace(frames.data(), frames.size());
  for (int i = 0; i < n_frames; ++i) {
    Dl_info caller{};
    if (dladdr(frames[i], &caller) != 0 && caller.dli_sname != nullptr &&
        std::strstr(caller.dli_sname, "6dealii8FESystemILi3ELi3EE10initialize") != nullptr) {
      std::cerr << "FESystem of deal.II 9.4 corrupts memory with " << fe.get_name()
                << ". Use tetwave::FE_SimplexMassLumpedVector instead.\n";
      std::abort();
    }
  }
}

void require_oriented_edges(const dealii::FiniteElement<3> &fe, const ElementData<3> &output) {
  const unsigned n = nodes_per_edge(fe);
  if (n < 2)
    return;
  const dealii::FEValuesBase<3> &values = owner_of(output);
  const dealii::DoFHandler<3> *handler = (values.*ValuesMembers::cell).*handler_member();
  if (handler == nullptr || !handler->has_active_dofs() || !values.get_cell()->is_active())
    return;
  const DofCell cell(&handler->get_triangulation(), values.get_cell()->level(),
                     values.get_cell()->index(), handler);
  if (cell->is_artificial() || cell->get_fe().n_dofs_per_cell() != fe.n_dofs_per_cell())
    return;
  const DofIndex *cached = cached_indices(cell) + fe.get_first_line_index();
  for (unsigned edge = 0; edge < 6; ++edge, cached += fe.n_dofs_per_line())
    AssertThrow(*cached == cell->line(edge)->dof_index(is_reversed(cell, edge) ? n - 1 : 0),
                dealii::ExcMessage("The unknowns of " + fe.get_name() +
                                   " are not continuous across edges. Call "
                                   "tetwave::orient_edge_dofs(dof_handler) after distribute_dofs() "
                                   "and after every renumbering."));
}

} // namespace internal

template <int dim>
void orient_edge_dofs(dealii::DoFHandler<dim> &dof_handler) {
  using namespace internal;
  AssertThrow(dof_handler.has_active_dofs(),
              dealii::ExcMessage("Call distribute_dofs() before orient_edge_dofs()."));
  const dealii::FiniteElement<dim> &fe = dof_handler.get_fe();
  if (dynamic_cast<const FE_SimplexMassLumped<dim> *>(&fe.base_element(0)) == nullptr)
    return;
  const unsigned n = nodes_per_edge(fe);
  if (n < 2)
    return;
  const auto for_each_run = [&](std::vector<DofIndex> &indices, unsigned edge, const auto &change) {
    auto run = indices.begin() + fe.get_first_line_index() + edge * fe.n_dofs_per_line();
    for (unsigned component = 0; component < fe.n_components(); ++component, run += n)
      change(run, run + n);
  };
  const auto reverse = [](auto first, auto last) { std::reverse(first, last); };

  std::vector<DofIndex> indices(fe.n_dofs_per_cell());
  for (DofCell cell : dof_handler.active_cell_iterators()) {
    if (cell->is_artificial())
      continue;
    cell->get_dof_indices(indices);
    // Ranks may store an edge in opposite directions, so the order must follow from the geometry.
    for (unsigned edge = 0; edge < 6; ++edge) {
      for_each_run(indices, edge, [](auto first, auto last) { std::sort(first, last); });
      const dealii::Point<dim> &start = cell->line(edge)->vertex(0);
      const dealii::Point<dim> &end = cell->line(edge)->vertex(1);
      if (std::array{end[0], end[1], end[2]} < std::array{start[0], start[1], start[2]})
        for_each_run(indices, edge, reverse);
    }
    cell->set_dof_indices(indices);
    for (unsigned edge = 0; edge < 6; ++edge)
      if (is_reversed(cell, edge))
        for_each_run(indices, edge, reverse);
    std::copy(indices.begin(), indices.end(), cached_indices(cell));
  }
}

#endif

template void orient_edge_dofs(dealii::DoFHandler<3> &);

} // namespace tetwave
