#pragma once

#include "base/reference_cell.h"

#include <string>
#include <vector>

namespace tetwave::internal {

/// The nodes that are all the distinct permutations of one point, which may have parameters.
struct OrbitKind {
  std::string name;
  unsigned n_points;
  unsigned n_parameters;
  /// Coordinate k is (constant[k] + slopes[k] . parameters) / denominator.
  std::array<int, 4> constant;
  std::array<std::array<int, 3>, 4> slopes = {};
  int denominator = 1;

  template <typename Real>
  std::array<Real, 4> point(const Real *parameters) const {
    std::array<Real, 4> result{};
    for (unsigned k = 0; k < 4; ++k) {
      result[k] = constant[k];
      for (unsigned p = 0; p < n_parameters; ++p)
        result[k] += slopes[k][p] * parameters[p];
      result[k] /= denominator;
    }
    return result;
  }

  /// One whose coordinates are no more alike than they must be.
  Barycentric typical_point() const { return point(std::array{0.0625, 0.125, 0.1875}.data()); }

  /// The number of vertices of the vertex, edge, face or cell within which the nodes lie.
  unsigned n_vertices() const;
};

/// By ascending n_vertices().
const std::vector<OrbitKind> &orbit_kinds(unsigned dim);

/// In any letter case; an InputError if there is none.
const OrbitKind &find_orbit_kind(std::string_view name, unsigned dim);

} // namespace tetwave::internal
