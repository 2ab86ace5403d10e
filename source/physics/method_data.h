#pragma once

#include "fe/lumped_element.h"
#include "fe/tabulation.h"

#include <tetwave/physics/method.h>

#include <variant>

namespace tetwave::internal {

struct MethodAccess {
  static Method<3> standing_for(const Method<2> &method) {
    Method<3> stand_in(1, method.penalty(), method.penalty_factor());
    stand_in.p = method.degree();
    stand_in.plane = std::make_shared<const Method<2>>(method);
    return stand_in;
  }
  /// Null for a true Method<3>.
  template <int dim>
  static const Method<2> *plane_of(const Method<dim> &method) {
    return method.plane.get();
  }
};

/// The library keeps a problem of the plane as one of space, whose method stands for that of
/// triangles. It has no element(), but an AnyMethod of it has.
template <int to, int from>
Method<to> with_dimension(const Method<from> &method) {
  if constexpr (to == from)
    return method;
  else if constexpr (to == 3)
    return MethodAccess::standing_for(method);
  else
    return *MethodAccess::plane_of(method);
}

inline unsigned dimension_of(const Method<3> &method) {
  return MethodAccess::plane_of(method) != nullptr ? 2 : 3;
}

/// The cheapest built-in element of a degree from 1 to 4, as a set-up keeps it.
inline Method<3> cheapest_element(unsigned degree, unsigned dim) {
  if (dim == 2)
    return with_dimension<3>(Method<2>(std::array{"ML1", "ML2n7", "ML3n12", "ML4n18"}[degree - 1]));
  return {std::array{"ML1", "ML2n15", "ML3n32", "ML4n65"}[degree - 1]};
}

/// A Method of either dimension.
class AnyMethod {
  template <typename Function>
  auto visit(const Function &function) const {
    return dim == 3 ? function(as<3>()) : function(as<2>());
  }

public:
  template <int given>
  AnyMethod(const Method<given> &method) : dim(given), method(method) {
    if (const Method<2> *plane = MethodAccess::plane_of(method)) {
      dim = 2;
      this->method = *plane;
    }
  }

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
  double penalty_factor() const {
    return visit([](const auto &m) { return m.penalty_factor(); });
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
