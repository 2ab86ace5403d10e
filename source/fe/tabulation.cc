#include "fe/tabulation.h"

#include "base/memo.h"

namespace tetwave::internal {

RealMatrix values_at(const Basis &basis, const std::vector<Barycentric> &points) {
  return as_eigen(basis.tabulate(points));
}

std::array<RealMatrix, 3> gradients_at(const Basis &basis, const std::vector<Barycentric> &points) {
  std::array<RealMatrix, 3> tables;
  for (unsigned axis = 0; axis < 3; ++axis)
    tables[axis] = as_eigen(basis.tabulate(points, axis));
  return tables;
}

const std::array<RealMatrix, 3> &orthonormal_gradients(unsigned degree, unsigned dim) {
  static Memo<std::pair<unsigned, unsigned>, std::array<RealMatrix, 3>> known;
  return known({degree, dim}, [&] {
    const CellRule rule = gauss_cell_rule(2 * degree, dim);
    const RealMatrix weighted =
        weights_of(rule).asDiagonal() * values_at(orthonormal_basis(degree - 1, dim), rule.points);
    std::array<RealMatrix, 3> gradients = gradients_at(orthonormal_basis(degree, dim), rule.points);
    for (RealMatrix &matrix : gradients)
      matrix = weighted.transpose() * matrix;
    return gradients;
  });
}

} // namespace tetwave::internal
