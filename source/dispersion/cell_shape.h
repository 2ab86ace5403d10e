#pragma once

#include "base/simplex.h"

#include <vector>

namespace tetwave::internal {

/// The size of a disphenoid, or of an equilateral triangle, that carries waves as well as a given
/// cell does.
///
/// To leading order, the error of the phase speed is the energy in the error of interpolating the
/// wave. Two cells count as alike if that energy, averaged over directions, is the same.
class EffectiveSize {
public:
  explicit EffectiveSize(unsigned degree, unsigned dim = 3);

  /// In the sense of PeriodicCell::element_size().
  double operator()(const Simplex &cell) const;

private:
  double energy(const Simplex &cell) const;

  unsigned degree;
  /// The exponents of the monomials of degree p + 1 in the reference coordinates.
  std::vector<std::array<unsigned, 3>> exponents;
  /// For each pair of directions, the products of their interpolation errors' derivatives.
  std::array<RealMatrix, 9> products;
  double reference = 1;
};

/// A wave gathers the errors of the cells that it crosses, and they grow as a power of a cell's
/// slowness: its effective size over its speed. These are the slownesses that have the mean error.
struct MeanSlowness {
  /// From pairs of slowness and weight.
  MeanSlowness(std::vector<std::pair<double, double>> cells, unsigned order);

  double of_all = 0;
  /// Without the outliers: cells that are over 1.6 times as slow as the median, as long as they
  /// have under 1% of the weight. A wave passes such slivers nearly unchanged.
  double of_bulk = 0;
  std::size_t n_outliers = 0;
};

/// One over the square root of the largest eigenvalue of the cell's four-node Laplacian: the length
/// to which the stable step is proportional.
double step_length(const Simplex &cell);

} // namespace tetwave::internal
