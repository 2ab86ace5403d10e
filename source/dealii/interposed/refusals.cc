// What deal.II cannot do on tetrahedra, and would crash in or get wrong.

#include "base/errors.h"
#include "dealii/interposition.h"
#include "dealii/versions.h"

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

// DoFTools::make_periodicity_constraints() begins with these.
namespace GridTools {

namespace {

using FacePairs = std::vector<PeriodicFacePair<DoFHandler<3>::cell_iterator>>;

void refuse_periodicity(const DoFHandler<3> &handler) {
  for (unsigned k = 0; k < handler.get_fe_collection().size(); ++k)
    if (tetwave::internal::is_tetwave_element(handler.get_fe(k)))
      tetwave::internal::reject("deal.II " DEAL_II_PACKAGE_VERSION
                                " matches the periodic faces of tetrahedra wrongly; use "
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
  if (std::getenv("TRY") == nullptr)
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
} // namespace dealii
