#pragma once

#include "fe/quadrature_rules.h"

#include <deal.II/base/quadrature.h>
#include <deal.II/grid/reference_cell.h>

namespace tetwave::internal {

template <int dim, std::size_t n_vertices>
dealii::Point<dim> reference_point(const std::array<double, n_vertices> &barycentric) {
  dealii::Point<dim> point;
  for (unsigned d = 0; d < dim; ++d)
    point[d] = barycentric[d + 1];
  return point;
}

template <int dim>
Barycentric to_barycentric(const dealii::Point<dim> &point) {
  const double z = dim == 3 ? point[dim - 1] : 0;
  return {1 - point[0] - point[1] - z, point[0], point[1], z};
}

template <int dim, std::size_t n_vertices>
dealii::Quadrature<dim> to_quadrature(const SimplexRule<n_vertices> &rule) {
  std::vector<dealii::Point<dim>> points;
  std::vector<double> weights;
  for (std::size_t q = 0; q < rule.points.size(); ++q) {
    points.push_back(reference_point<dim>(rule.points[q]));
    weights.push_back(rule.weights[q] / simplices_in_cube(dim));
  }
  return {points, weights};
}

template <int dim>
auto reference_simplex() {
  return dealii::ReferenceCells::get_simplex<dim>();
}

/// deal.II's number for one of our faces, and back.
constexpr unsigned to_dealii_face(unsigned face, unsigned dim) {
  return dim == 3 ? face : (4 - face) % 3;
}

constexpr unsigned from_dealii_face(unsigned face, unsigned dim) {
  return dim == 3 ? face : face == 0 ? 1 : 4 - face;
}

} // namespace tetwave::internal
