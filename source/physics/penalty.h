#pragma once

#include "physics/material_tensors.h"
#include "physics/method_data.h"

#include <tetwave/base/warning.h>

namespace tetwave::internal {

/// Warns of a method whose penalty is too weak to converge at its order.
Warnings check_penalty(const AnyMethod &method);

/// The SIPDG penalties of one degree and kind.
class PenaltyRule {
public:
  PenaltyRule(unsigned degree, Penalty kind, unsigned dim, double factor = 1);
  explicit PenaltyRule(const AnyMethod &method)
      : PenaltyRule(method.degree(), method.penalty(), method.dim, method.penalty_factor()) {}

  /// A cell's penalty on each of its faces, as if that were a Dirichlet face.
  std::array<double, 4> on_cell(const Simplex &cell, const CellMaterial &material) const;

  /// A cell's penalty on an interior face, from the values of on_cell() on the two sides.
  double on_interior_face(double own, double neighbour) const {
    return (kind == Penalty::sharp ? own : std::max(own, neighbour)) / 2;
  }

  /// The flux C : grad u of each shape function (columns, by component), projected onto P_{p-1}.
  /// Row (3 a + i) n + k holds coefficient k of n of the flux of component a along i.
  RealMatrix flux(const Simplex &cell, const CellMaterial &material) const;

private:
  /// In the layout of flux().
  RealMatrix gradient(const Simplex &cell, Index n_components) const;

  unsigned degree;
  Penalty kind;
  unsigned dim;
  double factor;
  /// The mean products of the basis of P_{p-1} on each face.
  std::array<RealMatrix, 4> face_mass;
  /// That basis at the points of the stiffness rule, times the root of their weights.
  RealMatrix sampling;
};

} // namespace tetwave::internal
