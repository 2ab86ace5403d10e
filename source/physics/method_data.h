#pragma once

#include "fe/lumped_element.h"

#include <tetwave/physics/method.h>

namespace tetwave::internal {

inline const Basis &basis_of(const Method<3> &method) {
  return method.is_mass_lumped() ? method.element().data().basis
                                 : orthonormal_basis(method.degree());
}

/// The rule of the mass matrix.
inline CellRule mass_rule(const Method<3> &method) {
  return method.is_mass_lumped() ? method.element().data().nodes
                                 : gauss_cell_rule(2 * method.degree());
}

/// The rule of the stiffness matrix for a constant material, which it integrates exactly.
inline CellRule exact_stiffness_rule(const Method<3> &method) {
  return gauss_cell_rule(2 * basis_of(method).max_degree() - 2);
}

/// The rule of the stiffness matrix for a material that varies within a cell.
inline CellRule sampled_stiffness_rule(const Method<3> &method) {
  return method.is_mass_lumped() ? method.element().data().stiffness_rule
                                 : exact_stiffness_rule(method);
}

} // namespace tetwave::internal
