#pragma once

#include "base/tetrahedron.h"

#include <vector>

namespace tetwave::app {

/// The size of a disphenoid that carries waves as well as a given cell does.
///
/// To leading order, the error of the phase speed is the energy in the error of interpolating the
/// wave. Two cells count as alike if that energy, averaged over directions, is the same.
class EffectiveSize {
public:
  explicit EffectiveSize(unsigned degree);

  /// In the sense of PeriodicCell::element_size().
  double operator()(const internal::Tetrahedron &cell) const;

private:
  double energy(const internal::Tetrahedron &cell) const;

  unsigned degree;
  /// The exponents of the monomials of degree p + 1 in the reference coordinates.
  std::vector<std::array<unsigned, 3>> exponents;
  /// For each pair of directions, the products of their interpolation errors' derivatives.
  std::array<internal::RealMatrix, 9> products;
  double reference = 1;
};

/// One over the square root of the largest eigenvalue of the cell's four-node Laplacian: the length
/// to which the stable step is proportional.
double step_length(const internal::Tetrahedron &cell);

} // namespace tetwave::app
