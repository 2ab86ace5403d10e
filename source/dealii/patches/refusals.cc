// What deal.II cannot do on simplices, and would crash in or get wrong.

#include "base/messages.h"
#include "dealii/guards.h"
#include "dealii/patches/interposition.h"
#include "dealii/versions.h"
#include "fe/dealii_conversions.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/numerics/data_out.h>

namespace tetwave::internal {
namespace {

template <int dim>
bool has_our_element(const dealii::DoFHandler<dim> &handler) {
  for (unsigned k = 0; k < handler.get_fe_collection().size(); ++k)
    if (is_tetwave_element(handler.get_fe(k)))
      return true;
  return false;
}

template <int dim, typename Entries>
void build_patches(dealii::DataOut<dim> *self, const Entries &entries,
                   const dealii::hp::MappingCollection<dim> &mapping, unsigned n_subdivisions,
                   typename dealii::DataOut<dim>::CurvedCellRegion region) {
  using Build = void(decltype(self), decltype(mapping), unsigned, decltype(region));
  static const auto build = reinterpret_cast<Build *>(
      find_in_dealii(concatenate("_ZN6dealii7DataOutILi", dim, "ELi", dim,
                                 "EE13build_patchesERKNS_2hp17MappingCollectionILi", dim, "ELi",
                                 dim, "EEEjNS1_16CurvedCellRegionE")
                         .c_str()));
  for (const auto &entry : entries)
    if (n_subdivisions > 2 && has_our_element(*entry->dof_handler))
      refuse_input("DataOut cannot write ", simplices_name(dim), " with ", n_subdivisions,
                   " subdivisions, only with 1 or 2; use tetwave::write_vtu()");
  build(self, mapping, n_subdivisions, region);
}

template <int dim>
void refuse_hanging_nodes(const dealii::DoFHandler<dim> &handler) {
  for (const auto &cell : handler.active_cell_iterators())
    for (const auto &face : cell->face_iterators())
      if (face->has_children() && !cell->is_artificial() &&
          cell->get_fe().n_dofs_per_vertex() > 0 && is_tetwave_element(cell->get_fe()))
        refuse_input("at cell ", cell->active_cell_index(),
                     ": tetwave::", cell->get_fe().get_name(), " ", no_hanging_nodes);
}

template <int dim>
using FacePairs = std::vector<
    dealii::GridTools::PeriodicFacePair<typename dealii::DoFHandler<dim>::cell_iterator>>;

/// `ours` is one of the two overloads of collect_periodic_faces(), which the arguments choose.
template <int dim, typename... Parameters, typename... Arguments>
void collect_or_refuse(void (*ours)(const dealii::DoFHandler<dim> &, Parameters...),
                       const dealii::DoFHandler<dim> &handler, Arguments &...arguments) {
  static const auto collect = original(ours);
  if (has_our_element(handler))
    refuse_input("deal.II " DEAL_II_PACKAGE_VERSION " cannot match the periodic faces of ",
                 simplices_name(dim), "; use tetwave::make_periodicity_constraints()");
  collect(handler, arguments...);
}

} // namespace
} // namespace tetwave::internal

namespace dealii {

#if TETWAVE_FAULT_SUBDIVISIONS
#define TETWAVE_GUARD_OUTPUT(dim)                                                                  \
  template <>                                                                                      \
  void DataOut<dim>::build_patches(const hp::MappingCollection<dim> &mapping,                      \
                                   unsigned n_subdivisions, CurvedCellRegion curved_region) {      \
    tetwave::internal::build_patches(this, dof_data, mapping,                                      \
                                     n_subdivisions > 0 ? n_subdivisions : default_subdivisions,   \
                                     curved_region);                                               \
  }

TETWAVE_GUARD_OUTPUT(2)
TETWAVE_GUARD_OUTPUT(3)
#endif

#define TETWAVE_GUARD_HANGING_NODES(dim)                                                           \
  template <>                                                                                      \
  void DoFTools::make_hanging_node_constraints(const DoFHandler<dim> &dof_handler,                 \
                                               AffineConstraints<double> &constraints) {           \
    static const auto make =                                                                       \
        tetwave::internal::original(&make_hanging_node_constraints<dim, dim, double>);             \
    tetwave::internal::refuse_hanging_nodes(dof_handler);                                          \
    make(dof_handler, constraints);                                                                \
  }

TETWAVE_GUARD_HANGING_NODES(2)
TETWAVE_GUARD_HANGING_NODES(3)

#if TETWAVE_FAULT_PERIODIC_FACES
// DoFTools::make_periodicity_constraints() begins with these.
namespace GridTools {

using tetwave::internal::collect_or_refuse;
using tetwave::internal::FacePairs;

#define TETWAVE_GUARD_PERIODICITY(dim)                                                             \
  template <>                                                                                      \
  void collect_periodic_faces(const DoFHandler<dim> &mesh, types::boundary_id b_id1,               \
                              types::boundary_id b_id2, unsigned direction,                        \
                              FacePairs<dim> &matched_pairs, const Tensor<1, dim> &offset,         \
                              const FullMatrix<double> &matrix) {                                  \
    using Collect = void(decltype(mesh), types::boundary_id, types::boundary_id, unsigned,         \
                         decltype(matched_pairs), decltype(offset), decltype(matrix));             \
    collect_or_refuse(static_cast<Collect *>(&collect_periodic_faces), mesh, b_id1, b_id2,         \
                      direction, matched_pairs, offset, matrix);                                   \
  }                                                                                                \
  template <>                                                                                      \
  void collect_periodic_faces(const DoFHandler<dim> &mesh, types::boundary_id b_id,                \
                              unsigned direction, FacePairs<dim> &matched_pairs,                   \
                              const Tensor<1, dim> &offset, const FullMatrix<double> &matrix) {    \
    using Collect = void(decltype(mesh), types::boundary_id, unsigned, decltype(matched_pairs),    \
                         decltype(offset), decltype(matrix));                                      \
    collect_or_refuse(static_cast<Collect *>(&collect_periodic_faces), mesh, b_id, direction,      \
                      matched_pairs, offset, matrix);                                              \
  }

TETWAVE_GUARD_PERIODICITY(2)
TETWAVE_GUARD_PERIODICITY(3)

} // namespace GridTools
#endif

} // namespace dealii
