#pragma once

#include "fe/dealii_conversions.h"
#include "fe/tabulation.h"

// From deal.II's points and cells to ours, and back.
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

template <typename CellIterator>
Simplex geometry_of(const CellIterator &cell) {
  constexpr unsigned dim = CellIterator::AccessorType::dimension;
  return {{to_vec3(cell->vertex(0)), to_vec3(cell->vertex(1)), to_vec3(cell->vertex(2)),
           to_vec3(cell->vertex(dim))},
          dim};
}

} // namespace tetwave::internal
