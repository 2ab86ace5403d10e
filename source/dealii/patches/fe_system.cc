// FESystem of deal.II 9.4 copies eight columns of the table of face permutations, of which
// tetrahedra have six. That of 9.6 copies the table of reversed edges only in 3-D.

#include "dealii/patches/interposition.h"
#include "dealii/versions.h"

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>

#if TETWAVE_FAULT_FACE_TABLES
namespace dealii {

namespace {

void set_columns(const FiniteElement<3> &fe, unsigned n_columns) {
  if (fe.reference_cell() != ReferenceCells::Tetrahedron)
    return;
  for (Table<2, int> &table :
       const_cast<FiniteElement<3> &>(fe).adjust_quad_dof_index_for_face_orientation_table) {
    Table<2, int> resized(table.n_rows(), n_columns);
    for (unsigned k = 0; k < 6 * table.n_rows(); ++k)
      resized(k / 6, k % 6) = table(k / 6, k % 6);
    table = resized;
  }
}

std::unique_ptr<FiniteElement<3>> wide_clone(const FiniteElement<3> &fe) {
  std::unique_ptr<FiniteElement<3>> copy = fe.clone();
  if (copy->n_dofs_per_quad() > 0) // the guard of our elements has emptied it
    copy->adjust_quad_dof_index_for_face_orientation_table =
        fe.adjust_quad_dof_index_for_face_orientation_table;
  set_columns(*copy, 8);
  return copy;
}

/// Only there to be cloned. A plain system's clone is made anew, with six columns again.
struct WideSystem : FESystem<3> {
  explicit WideSystem(const FESystem<3> &system)
      : FESystem<3>(FE_SimplexP<3>(1), 1), system(system) {}

  std::unique_ptr<FiniteElement<3>> clone() const override { return wide_clone(system); }

  const FESystem<3> &system;
};

} // namespace

template <>
void FESystem<3>::initialize(const std::vector<const FiniteElement<3> *> &fes,
                             const std::vector<unsigned> &multiplicities) {
  static const auto fill = tetwave::internal::original(&FESystem::initialize);
  if (reference_cell() != ReferenceCells::Tetrahedron || n_dofs_per_quad() == 0)
    return fill(this, fes, multiplicities);
  std::vector<std::unique_ptr<FiniteElement<3>>> copies(fes.size());
  std::vector<const FiniteElement<3> *> widened = fes;
  for (std::size_t k = 0; k < fes.size(); ++k)
    if (multiplicities[k] > 0) {
      const auto *system = dynamic_cast<const FESystem<3> *>(fes[k]);
      copies[k] = system != nullptr ? std::make_unique<WideSystem>(*system) : wide_clone(*fes[k]);
      widened[k] = copies[k].get();
    }
  set_columns(*this, 8);
  fill(this, widened, multiplicities);
  set_columns(*this, 6);
  for (unsigned k = 0; k < n_base_elements(); ++k)
    set_columns(base_element(k), 6);
}

} // namespace dealii
#elif TETWAVE_FAULT_EDGE_TABLES

namespace dealii {

template <>
void FESystem<2>::initialize(const std::vector<const FiniteElement<2> *> &fes,
                             const std::vector<unsigned> &multiplicities) {
  static const auto fill = tetwave::internal::original(&FESystem::initialize);
  fill(this, fes, multiplicities);
  if (!tetwave::internal::is_tetwave_element(*this))
    return;
  constexpr auto table = &FESystem::adjust_line_dof_index_for_line_orientation_table;
  std::vector<int> &own = this->*table;
  own.clear();
  for (unsigned k = 0; k < n_base_elements(); ++k)
    for (unsigned copy = 0; copy < element_multiplicity(k); ++copy)
      own.insert(own.end(), (base_element(k).*table).begin(), (base_element(k).*table).end());
}

} // namespace dealii

#endif
