#pragma once

#include "fe/lumped_element.h"
#include "fe/tabulation.h"

#include <tetwave/physics/method.h>

#include <variant>

namespace tetwave::internal {

/// A Method of either dimension.
class AnyMethod {
  template <typename Function>
  auto visit(const Function &function) const {
    return dim == 3 ? function(as<3>()) : function(as<2>());
  }

public:
  template <int given>
  AnyMethod(const Method<given> &method) : dim(given), method(method) {}

  template <int wanted>
  const Method<wanted> &as() const {
    return std::get<Method<wanted>>(method);
  }

  std::string name() const {
    return visit([](const auto &m) { return m.name(); });
  }
  unsigned degree() const {
    return visit([](const auto &m) { return m.degree(); });
  }
  bool is_mass_lumped() const {
    return visit([](const auto &m) { return m.is_mass_lumped(); });
  }
  unsigned n_dofs_per_cell() const {
    return visit([](const auto &m) { return m.n_dofs_per_cell(); });
  }
  Penalty penalty() const {
    return visit([](const auto &m) { return m.penalty(); });
  }
  const LumpedElement &element() const {
    return *visit([](const auto &m) { return &m.element().data(); });
  }

  unsigned dim;

private:
  std::variant<Method<2>, Method<3>> method;
};

inline const Basis &basis_of(const AnyMethod &method) {
  return method.is_mass_lumped() ? method.element().basis
                                 : orthonormal_basis(method.degree(), method.dim);
}

/// The rule of the mass matrix.
inline CellRule mass_rule(const AnyMethod &method) {
  return method.is_mass_lumped() ? method.element().nodes
                                 : gauss_cell_rule(2 * method.degree(), method.dim);
}

/// The rule of the stiffness matrix for a constant material, which it integrates exactly.
inline CellRule exact_stiffness_rule(const AnyMethod &method) {
  return gauss_cell_rule(2 * basis_of(method).max_degree() - 2, method.dim);
}

/// The rule of the stiffness matrix for a material that varies within a cell.
inline CellRule sampled_stiffness_rule(const AnyMethod &method) {
  return method.is_mass_lumped() ? method.element().stiffness_rule : exact_stiffness_rule(method);
}

} // namespace tetwave::internal
