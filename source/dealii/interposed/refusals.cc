// What deal.II cannot do on tetrahedra, and would crash in or get wrong.

#include "base/errors.h"
#include "dealii/interposition.h"
#include "dealii/versions.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/numerics/data_out.h>

namespace dealii {

template <>
void DataOut<3>::build_patches(const hp::MappingCollection<3> &mapping, unsigned n_subdivisions,
                               CurvedCellRegion curved_region) {
  using Build = void(DataOut *, const hp::MappingCollection<3> &, unsigned, CurvedCellRegion);
  static const auto build = reinterpret_cast<Build *>(tetwave::internal::find_in_dealii(
      "_ZN6dealii7DataOutILi3ELi3EE13build_patchesERKNS_2hp17MappingCollectionILi3ELi3EEEjNS1_"
      "16CurvedCellRegionE"));
  const unsigned n = n_subdivisions > 0 ? n_subdivisions : default_subdivisions;
  for (const auto &entry : dof_data)
    for (unsigned k = 0; k < entry->dof_handler->get_fe_collection().size() && n > 2; ++k)
      if (tetwave::internal::is_tetwave_element(entry->dof_handler->get_fe(k)))
        tetwave::internal::reject("DataOut cannot write tetrahedra with {} subdivisions, only with "
                                  "1 or 2; use tetwave::write_vtu()",
                                  n);
  build(this, mapping, n_subdivisions, curved_region);
}

template <>
void DoFTools::make_hanging_node_constraints(const DoFHandler<3> &dof_handler,
                                             AffineConstraints<double> &constraints) {
  static const auto make =
      tetwave::internal::original(&make_hanging_node_constraints<3, 3, double>);
  for (const auto &cell : dof_handler.active_cell_iterators())
    for (const auto &face : cell->face_iterators())
      if (face->has_children() && !cell->is_artificial() &&
          cell->get_fe().n_dofs_per_vertex() > 0 &&
          tetwave::internal::is_tetwave_element(cell->get_fe()))
        tetwave::internal::reject(
            "tetwave::{} cannot have hanging nodes, as at cell {}, because a cell's children do "
            "not "
            "hold its bubbles; refine all cells, or make a graded conforming mesh",
            cell->get_fe().get_name(), cell->active_cell_index());
  make(dof_handler, constraints);
}

#ifndef TETWAVE_DEALII_PAIRS_TRIANGLES
// DoFTools::make_periodicity_constraints() begins with these.
namespace GridTools {

namespace {

using FacePairs = std::vector<PeriodicFacePair<DoFHandler<3>::cell_iterator>>;

void refuse_periodicity(const DoFHandler<3> &handler) {
  for (unsigned k = 0; k < handler.get_fe_collection().size(); ++k)
    if (tetwave::internal::is_tetwave_element(handler.get_fe(k)))
      tetwave::internal::reject("deal.II " DEAL_II_PACKAGE_VERSION
                                " cannot match the periodic faces of tetrahedra; use "
                                "tetwave::make_periodicity_constraints()");
}

} // namespace

template <>
void collect_periodic_faces(const DoFHandler<3> &mesh, types::boundary_id b_id1,
                            types::boundary_id b_id2, unsigned direction, FacePairs &matched_pairs,
                            const Tensor<1, 3> &offset, const FullMatrix<double> &matrix) {
  using Collect = void(const DoFHandler<3> &, types::boundary_id, types::boundary_id, unsigned,
                       FacePairs &, const Tensor<1, 3> &, const FullMatrix<double> &);
  static const auto collect =
      tetwave::internal::original(static_cast<Collect *>(&collect_periodic_faces));
  refuse_periodicity(mesh);
  collect(mesh, b_id1, b_id2, direction, matched_pairs, offset, matrix);
}

template <>
void collect_periodic_faces(const DoFHandler<3> &mesh, types::boundary_id b_id, unsigned direction,
                            FacePairs &matched_pairs, const Tensor<1, 3> &offset,
                            const FullMatrix<double> &matrix) {
  using Collect = void(const DoFHandler<3> &, types::boundary_id, unsigned, FacePairs &,
                       const Tensor<1, 3> &, const FullMatrix<double> &);
  static const auto collect =
      tetwave::internal::original(static_cast<Collect *>(&collect_periodic_faces));
  refuse_periodicity(mesh);
  collect(mesh, b_id, direction, matched_pairs, offset, matrix);
}

} // namespace GridTools
#endif

} // namespace dealii
