#pragma once

#include "fe/quadrature_rules.h"

#include <deal.II/base/quadrature.h>

namespace tetwave::internal {

inline Vec3 to_vec3(const dealii::Tensor<1, 3> &x) {
  return {x[0], x[1], x[2]};
}
inline dealii::Point<3> to_point(const Vec3 &x) {
  return {x[0], x[1], x[2]};
}

template <std::size_t n_vertices>
dealii::Point<n_vertices - 1> reference_point(const std::array<double, n_vertices> &barycentric) {
  dealii::Point<n_vertices - 1> point;
  for (unsigned d = 0; d + 1 < n_vertices; ++d)
    point[d] = barycentric[d + 1];
  return point;
}

template <std::size_t n_vertices>
dealii::Quadrature<n_vertices - 1> to_quadrature(const SimplexRule<n_vertices> &rule) {
  std::vector<dealii::Point<n_vertices - 1>> points;
  std::vector<double> weights;
  for (std::size_t q = 0; q < rule.points.size(); ++q) {
    points.push_back(reference_point(rule.points[q]));
    weights.push_back(rule.weights[q] / (n_vertices == 4 ? 6 : 2));
  }
  return {points, weights};
}

template <typename CellIterator>
Tetrahedron geometry_of(const CellIterator &cell) {
  return {{to_vec3(cell->vertex(0)), to_vec3(cell->vertex(1)), to_vec3(cell->vertex(2)),
           to_vec3(cell->vertex(3))}};
}

} // namespace tetwave::internal
