#include "dealii/guards.h"

#include "base/memo.h"
#include "base/messages.h"
#include "dealii/edge_orientation.h"
#include "dealii/faults.h"
#include "fe/dealii_conversions.h"
#include "fe/lumped_element.h"

#include <tetwave/fe/fe_simplex_mass_lumped.h>

#include <deal.II/fe/fe_values.h>

#include <dlfcn.h>
#include <execinfo.h>

#include <cstring>

namespace tetwave::internal {

namespace {

/// Whether the linker's name of the function around a code address has this in it.
bool is_in_function(const void *address, const char *part) {
  static Memo<const void *, std::string> names;
  const auto look_up = [&] {
    Dl_info info{};
    return dladdr(address, &info) != 0 && info.dli_sname != nullptr ? info.dli_sname : "";
  };
  return names(address, look_up).find(part) != std::string::npos;
}

[[maybe_unused]] bool is_called_from(const char *part) {
  std::array<void *, 10> frames{};
  const int n_frames = backtrace(frames.data(), frames.size());
  return std::any_of(frames.begin(), frames.begin() + n_frames,
                     [&](const void *address) { return is_in_function(address, part); });
}

constexpr const char *link_the_patches =
    "link tetwave::patches, or tetwave::tetwave, ahead of a deal.II that is shared and does not "
    "bind its own calls";

[[noreturn, maybe_unused]] void ask_for_orientation(const std::string &element_name) {
  throw dealii::ExcMessage(
      "The unknowns of " + element_name + " are not continuous across edges. " +
      (TETWAVE_FAULT_EDGE_DIRECTIONS && DEAL_II_VERSION_GTE(9, 5, 0)
           ? "On deal.II 9.5, call tetwave::distribute_dofs_by_edge_directions(), and take "
             "hp::FEValues."
           : "Call tetwave::orient_edge_dofs(dof_handler) after distribute_dofs()."));
}

} // namespace

PatchProbes &patch_probes() {
  static PatchProbes probes;
  return probes;
}

template <int dim>
void refuse_faulty_rule(const dealii::Quadrature<dim> &points) {
  if (points.size() == 0)
    refuse_input("a quadrature rule is empty, as deal.II's are past their last degree; take "
                 "tetwave::QCollapsedGauss or tetwave::QSymmetricFace. If deal.II has made it, ",
                 link_the_patches);
  constexpr double tolerance = 1e-5;
  bool outside = false;
  for (const dealii::Point<dim> &x : points.get_points()) {
    if (!dealii::GeometryInfo<dim>::is_inside_unit_cell(x, tolerance))
      return; // an extrapolation that is meant
    outside = outside || to_barycentric(x)[0] < -tolerance;
  }
  if (outside)
    refuse_input("a point lies outside the ", simplex_name(dim),
                 " on which it is evaluated. Either its rule is for ",
                 dim == 3 ? "hexahedra" : "quadrilaterals",
                 ", or deal.II has taken the wrong cell for the one around the point: for point "
                 "values and point sources use tetwave::PointEvaluator");
}

template <int dim>
void require_oriented_edges(const LumpedElement &element,
                            const typename dealii::Triangulation<dim>::cell_iterator &cell,
                            [[maybe_unused]] const MappingData<dim> &mapping_data) {
  if (element.reversed_edges && element.reversed_edges != reversed_edges_of<dim>(cell))
    throw dealii::ExcMessage("This variant of tetwave::FE_SimplexMassLumped is for cells whose "
                             "edges run otherwise. Take hp::FEValues, with the DoFHandler's "
                             "get_fe_collection().");
#if TETWAVE_FAULT_EDGE_DIRECTIONS || TETWAVE_FAULT_EDGE_TABLES
  if (element.nodes_per_edge < 2 && element.nodes_per_face < 2)
    return;
  // An element is handed only a cell of the triangulation. To see the DoFHandler, it has to find
  // the FEValues of which the mapping's data are a member. A pointer to a data member is its
  // offset.
  constexpr auto member = &dealii::FEValuesBase<dim>::mapping_output;
  std::ptrdiff_t offset = 0;
  static_assert(sizeof offset == sizeof member);
  std::memcpy(&offset, &member, sizeof offset);
  const auto *values = reinterpret_cast<const dealii::FEValuesBase<dim> *>(
      reinterpret_cast<const char *>(&mapping_data) - offset);
#if DEAL_II_VERSION_GTE(9, 6, 0)
  const auto &held = values->present_cell.cell;
  const auto *with_dofs = held ? std::get_if<1>(&*held) : nullptr;
  const dealii::DoFHandler<dim> *handler =
      with_dofs != nullptr ? &(*with_dofs)->get_dof_handler() : nullptr;
#else
  const dealii::DoFHandler<dim> *handler = values->present_cell.dof_handler;
#endif
  if (handler != nullptr && handler->has_active_dofs() && !is_kept_oriented(*handler) &&
      needs_orientation(*handler))
    ask_for_orientation(values->get_fe().get_name());
#endif
}

template <int dim>
void refuse_faulty_matrix_free([[maybe_unused]] const ScalarSimplexElement<dim> &fe,
                               [[maybe_unused]] const void *caller) {
#if TETWAVE_FAULT_EDGE_DIRECTIONS
  if (!fe.is_in_oriented_handler && needs_orientation(fe) && is_in_function(caller, "9ShapeInfo"))
    ask_for_orientation(fe.get_name());
#elif TETWAVE_FAULT_MATRIX_FREE_DEGREE
  if (fe.degree > 3 && is_in_function(caller, "9ShapeInfo"))
    refuse_input("MatrixFree of deal.II " DEAL_II_PACKAGE_VERSION " stops at degree 3, and ",
                 fe.get_name(), " has ", fe.degree, "; take tetwave::WaveOperator, or ",
                 link_the_patches);
#endif
}

void refuse_faulty_multigrid() {
#if TETWAVE_FAULT_MULTIGRID
  const auto is_mended = patch_probes().multigrid_is_mended;
  if ((is_mended == nullptr || !is_mended()) && is_called_from("MGTwoLevelTransfer"))
    refuse_input("MGTwoLevelTransfer of deal.II " DEAL_II_PACKAGE_VERSION
                 " is wrong between a simplex and its children; on any version but 9.5, ",
                 link_the_patches);
#endif
}

void refuse_faulty_periodicity() {
#if TETWAVE_FAULT_PERIODIC_FACES
  if (is_called_from("8DoFTools28make_periodicity_constraints"))
    refuse_input("deal.II " DEAL_II_PACKAGE_VERSION " cannot match the periodic faces of "
                 "simplices; use tetwave::make_periodicity_constraints()");
#endif
}

template <int dim>
void shield_from_fe_system([[maybe_unused]] dealii::FiniteElement<dim> &copy) {
#if TETWAVE_FAULT_FACE_TABLES
  // clone() is the only virtual function that FESystem calls before it does the damage, and it does
  // so in a task that swallows exceptions. The patches hand it tables of eight columns.
  if (dim < 3 || copy.n_dofs_per_quad() == 0)
    return;
  dealii::Table<2, int> &table = copy.adjust_quad_dof_index_for_face_orientation_table[0];
  if (table.n_cols() == 6 && is_called_from("6dealii8FESystemILi3ELi3EE10initialize"))
    table = dealii::Table<2, int>();
#endif
}

template void refuse_faulty_rule(const dealii::Quadrature<2> &);
template void refuse_faulty_rule(const dealii::Quadrature<3> &);
template void require_oriented_edges<2>(const LumpedElement &,
                                        const dealii::Triangulation<2>::cell_iterator &,
                                        const MappingData<2> &);
template void require_oriented_edges<3>(const LumpedElement &,
                                        const dealii::Triangulation<3>::cell_iterator &,
                                        const MappingData<3> &);
template void refuse_faulty_matrix_free(const ScalarSimplexElement<2> &, const void *);
template void refuse_faulty_matrix_free(const ScalarSimplexElement<3> &, const void *);
template void shield_from_fe_system(dealii::FiniteElement<2> &);
template void shield_from_fe_system(dealii::FiniteElement<3> &);

} // namespace tetwave::internal
