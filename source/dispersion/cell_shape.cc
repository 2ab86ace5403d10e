#include "dispersion/cell_shape.h"

#include "fe/tabulation.h"
#include "mesh/periodic_mesh.h"
#include "physics/material_tensors.h"

#include <tetwave/mesh/periodic_cell.h>

namespace tetwave::internal {

EffectiveSize::EffectiveSize(unsigned degree, unsigned dim) : degree(degree) {
  const Basis lower = monomial_basis(degree, dim);
  const std::vector<Barycentric> nodes = lattice_of(degree, dim);
  Basis higher;
  for (const Exponents &e : homogeneous_monomials(degree + 1))
    if (e[0] == 0 && (dim == 3 || e[3] == 0)) {
      higher.monomials.push_back(e);
      exponents.push_back({e[1], e[2], e[3]});
    }
  higher.coefficients = PreciseMatrix(length(exponents), length(exponents));
  for (Index k = 0; k < higher.size(); ++k) // as in the expansion of a power of a sum
    higher.coefficients(k, k) =
        1 / (std::tgamma(exponents[k][0] + 1) * std::tgamma(exponents[k][1] + 1) *
             std::tgamma(exponents[k][2] + 1));

  const CellRule rule = gauss_cell_rule(2 * degree, dim);
  const RealMatrix interpolant = inverse(values_at(lower, nodes)) * values_at(higher, nodes);
  std::array<RealMatrix, 3> errors = gradients_at(higher, rule.points);
  for (unsigned d = 0; d < 3; ++d)
    errors[d] -= gradients_at(lower, rule.points)[d] * interpolant;
  for (unsigned k = 0; k < 9; ++k)
    products[k] = errors[k / 3].transpose() * weights_of(rule).asDiagonal() * errors[k % 3];

  const PeriodicMesh honeycomb = dim == 3 ? PeriodicCell<3>().data() : PeriodicCell<2>().data();
  reference = energy(honeycomb.cell(0)) / std::pow(honeycomb.element_size(), 2 * degree);
}

double EffectiveSize::energy(const Simplex &cell) const {
  constexpr Index n_directions = 24;
  const auto spread = [](Vec3 (*point)(std::size_t, std::size_t)) -> Eigen::Matrix3Xd {
    return Eigen::Matrix3Xd::NullaryExpr(
        3, n_directions, [=](Index d, Index k) { return point(k, 2 * n_directions)[d]; });
  };
  static const std::array by_dimension{spread(circle_point), spread(sphere_point)};
  const Eigen::Matrix3Xd &directions = by_dimension[cell.dim - 2];
  const Mat3 jacobian = cell.jacobian();
  const Mat3 metric = (jacobian.transpose() * jacobian).inverse();
  const Eigen::Array3Xd slopes = jacobian.transpose().lazyProduct(directions);
  RealMatrix waves = RealMatrix::Ones(n_directions, length(exponents));
  for (Index k = 0; k < waves.cols(); ++k)
    for (Index d = 0; d < 3; ++d)
      for (unsigned power = 0; power < exponents[k][d]; ++power)
        waves.col(k).array() *= slopes.row(d).transpose();
  const RealMatrix moments = waves.transpose() * waves;
  double sum = 0;
  for (Index k = 0; k < 9; ++k)
    if (k / 3 < cell.dim && k % 3 < cell.dim)
      sum += metric(k) * products[k].cwiseProduct(moments).sum();
  return sum;
}

double EffectiveSize::operator()(const Simplex &cell) const {
  return std::pow(energy(cell) / reference, 0.5 / degree);
}

MeanSlowness::MeanSlowness(std::vector<std::pair<double, double>> cells, unsigned order) {
  std::sort(cells.begin(), cells.end());
  double total = 0;
  for (const auto &cell : cells)
    total += cell.second;
  double median = 0;
  double weight = 0;
  for (auto cell = cells.begin(); cell != cells.end() && weight <= total / 2; ++cell) {
    median = cell->first;
    weight += cell->second;
  }
  double error = 0;
  weight = 0;
  for (const auto &[slowness, share] : cells) {
    const bool is_outlier = slowness > 1.6 * median && weight > 0.99 * total;
    weight += share;
    error += share * std::pow(slowness / median, order);
    of_all = median * std::pow(error / weight, 1.0 / order);
    if (is_outlier)
      ++n_outliers;
    else
      of_bulk = of_all;
  }
}

double step_length(const Simplex &cell) {
  Mat3 sum = Mat3::Zero();
  for (unsigned face = 0; face < 4; ++face)
    sum += cell.area_vector(face) * cell.area_vector(face).transpose();
  return 1.5 * cell.volume() / std::sqrt(eigenpairs(RealMatrix(sum)).values(2));
}

} // namespace tetwave::internal
