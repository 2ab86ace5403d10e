// What keeps deal.II 9.4 from being silently wrong in a program without our corrections.

#include "dealii/edge_orientation.h"
#include "dealii/interposition.h"
#include "dealii/versions.h"

#include <deal.II/fe/fe_values.h>

#include <dlfcn.h>
#include <execinfo.h>

#include <iostream>

namespace tetwave::internal {

#if DEAL_II_VERSION_GTE(9, 5, 0)

template <int dim>
void refuse_fe_system(const dealii::FiniteElement<dim> & /*fe*/) {}

template <int dim>
void require_oriented_edges(const dealii::FiniteElement<dim> & /*fe*/,
                            const ElementData<dim> & /*output*/) {}

#else

namespace {

template <int dim>
unsigned nodes_per_edge(const dealii::FiniteElement<dim> &fe) {
  return fe.n_dofs_per_line() / fe.n_components();
}

// An element is handed only a cell of the triangulation. To see the unknowns on it, it has to find
// the FEValues object that holds its output, and read the DoFHandler that this keeps private.
template <int dim>
struct ValuesMembers : dealii::FEValuesBase<dim> {
  using Cell = typename dealii::FEValuesBase<dim>::CellIteratorContainer;
  static constexpr auto output = &ValuesMembers::finite_element_output;
  static constexpr auto cell = &ValuesMembers::present_cell;
};

template <int dim>
using HandlerMember = const dealii::DoFHandler<dim> *ValuesMembers<dim>::Cell::*;
HandlerMember<2> handler_member(const ValuesMembers<2>::Cell &cell);
HandlerMember<3> handler_member(const ValuesMembers<3>::Cell &cell);

/// An explicit instantiation may name a private member.
template <int dim, HandlerMember<dim> member>
struct HandlerAccess {
  friend HandlerMember<dim> handler_member(const typename ValuesMembers<dim>::Cell & /*cell*/) {
    return member;
  }
};
template struct HandlerAccess<2, &ValuesMembers<2>::Cell::dof_handler>;
template struct HandlerAccess<3, &ValuesMembers<3>::Cell::dof_handler>;

template <int dim>
const dealii::FEValuesBase<dim> &owner_of(const ElementData<dim> &output) {
  std::ptrdiff_t offset = 0; // a pointer to a data member is its offset
  static_assert(sizeof offset == sizeof ValuesMembers<dim>::output);
  std::memcpy(&offset, &ValuesMembers<dim>::output, sizeof offset);
  return *reinterpret_cast<const dealii::FEValuesBase<dim> *>(
      reinterpret_cast<const char *>(&output) - offset);
}

} // namespace

template <int dim>
void refuse_fe_system(const dealii::FiniteElement<dim> &fe) {
  if (dim == 2 || is_interposed() || (fe.n_dofs_per_quad() == 0 && nodes_per_edge(fe) < 2))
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

template <int dim>
void require_oriented_edges(const dealii::FiniteElement<dim> &fe, const ElementData<dim> &output) {
  const unsigned n = nodes_per_edge(fe);
  if (n < 2 || is_interposed())
    return;
  const dealii::FEValuesBase<dim> &values = owner_of(output);
  const auto &present = values.*ValuesMembers<dim>::cell;
  const dealii::DoFHandler<dim> *handler = present.*handler_member(present);
  if (handler == nullptr || !handler->has_active_dofs() || !values.get_cell()->is_active())
    return;
  const DofCell<dim> cell(&handler->get_triangulation(), values.get_cell()->level(),
                          values.get_cell()->index(), handler);
  if (cell->is_artificial() || cell->get_fe().n_dofs_per_cell() != fe.n_dofs_per_cell())
    return;
  const auto *cached = cached_indices(cell) + fe.get_first_line_index();
  for (unsigned edge = 0; edge < cell->n_lines(); ++edge, cached += fe.n_dofs_per_line())
    AssertThrow(*cached == cell->line(edge)->dof_index(
                               opposes(cell, edge, EdgeDirection::line) ? n - 1 : 0),
                dealii::ExcMessage("The unknowns of " + fe.get_name() +
                                   " are not continuous across edges. Call "
                                   "tetwave::orient_edge_dofs(dof_handler) after distribute_dofs() "
                                   "and after every renumbering."));
}

#endif

template void refuse_fe_system(const dealii::FiniteElement<2> &);
template void refuse_fe_system(const dealii::FiniteElement<3> &);
template void require_oriented_edges(const dealii::FiniteElement<2> &, const ElementData<2> &);
template void require_oriented_edges(const dealii::FiniteElement<3> &, const ElementData<3> &);

} // namespace tetwave::internal
