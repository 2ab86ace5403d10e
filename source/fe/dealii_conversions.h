#pragma once

#include "fe/quadrature_rules.h"

#include <deal.II/base/quadrature.h>
#include <deal.II/grid/reference_cell.h>

namespace tetwave::internal {

template <int dim>
Vec3 to_vec3(const dealii::Tensor<1, dim> &x) {
  return {x[0], x[1], dim == 3 ? x[dim - 1] : 0};
}

template <int dim = 3>
dealii::Point<dim> to_point(const Vec3 &x) {
  dealii::Point<dim> point;
  for (unsigned d = 0; d < dim; ++d)
    point[d] = x[d];
  return point;
}

template <int dim, std::size_t n_vertices>
dealii::Point<dim> reference_point(const std::array<double, n_vertices> &barycentric) {
  dealii::Point<dim> point;
  for (unsigned d = 0; d < dim; ++d)
    point[d] = barycentric[d + 1];
  return point;
}

template <int dim>
Barycentric to_barycentric(const dealii::Point<dim> &point) {
  const Vec3 x = to_vec3(point);
  return {1 - x[0] - x[1] - x[2], x[0], x[1], x[2]};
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
dealii::ReferenceCell reference_simplex() {
  return dim == 3 ? dealii::ReferenceCells::Tetrahedron : dealii::ReferenceCells::Triangle;
}

/// deal.II's number for one of our faces, and back.
constexpr unsigned to_dealii_face(unsigned face, unsigned dim) {
  return dim == 3 ? face : (4 - face) % 3;
}

constexpr unsigned from_dealii_face(unsigned face, unsigned dim) {
  return dim == 3 ? face : face == 0 ? 1 : 4 - face;
}

template <typename CellIterator>
Simplex geometry_of(const CellIterator &cell) {
  constexpr unsigned dim = CellIterator::AccessorType::dimension;
  return {{to_vec3(cell->vertex(0)), to_vec3(cell->vertex(1)), to_vec3(cell->vertex(2)),
           to_vec3(cell->vertex(dim))},
          dim};
}

} // namespace tetwave::internal
