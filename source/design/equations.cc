#include "design/equations.h"

#include <boost/multiprecision/cpp_bin_float.hpp>

#include <set>

namespace tetwave::internal {
namespace {

using Wide = boost::multiprecision::cpp_bin_float_50;
constexpr unsigned max_power = max_space_degree + max_element_degree;

Wide exact_mean(const Exponents &e, unsigned dim) {
  static const std::vector<Wide> factorials = [] {
    std::vector<Wide> all{1};
    for (unsigned n = 1; n <= 2 * max_power + 3; ++n)
      all.emplace_back(all.back() * n);
    return all;
  }();
  return factorials[e[0]] * factorials[e[1]] * factorials[e[2]] * factorials[e[3]] *
         factorials[dim] / factorials[degree_of(e) + dim];
}

template <typename Real>
std::array<std::array<Real, max_power + 1>, 4> powers_of(const std::array<Real, 4> &point) {
  std::array<std::array<Real, max_power + 1>, 4> powers;
  for (unsigned k = 0; k < 4; ++k)
    for (unsigned n = 0; n <= max_power; ++n)
      powers[k][n] = n == 0 ? Real(1) : powers[k][n - 1] * point[k];
  return powers;
}

/// The step of least length that makes the linearized residual least.
RealVector newton_step(const RealMatrix &jacobian, const RealVector &residual) {
  return -pseudo_inverse(jacobian.transpose() * jacobian) * (jacobian.transpose() * residual);
}

} // namespace

struct Equations::Precise {
  std::vector<Wide> means;
};

Equations::Equations(const Pattern &pattern) : pattern(pattern), monomials(pattern.conditions()) {
  const std::vector<std::array<unsigned, 4>> all_orders = permutations_of(pattern.dim + 1);
  for (const OrbitKind *kind : pattern.orbits) {
    std::set<Barycentric> seen;
    orders.emplace_back();
    for (const std::array<unsigned, 4> &order : all_orders)
      if (seen.insert(permuted(kind->typical_point(), order)).second)
        orders.back().push_back(order);
  }

  // Cholesky's factor of the Gram matrix of the symmetric parts is too ill-conditioned for doubles.
  const Index n = length(monomials);
  std::vector<std::vector<Wide>> factor(n, std::vector<Wide>(n));
  std::vector<std::vector<Wide>> inverted = factor;
  Precise exact;
  means.resize(n);
  to_orthonormal = RealMatrix::Zero(n, n);
  for (Index i = 0; i < n; ++i) {
    exact.means.push_back(exact_mean(monomials[i], pattern.dim));
    means(i) = static_cast<double>(exact.means.back());
    for (Index j = 0; j <= i; ++j) {
      Wide sum = 0;
      for (const std::array<unsigned, 4> &order : all_orders)
        sum += exact_mean(product_of(monomials[i], permuted(monomials[j], order)), pattern.dim);
      sum /= all_orders.size();
      for (Index k = 0; k < j; ++k)
        sum -= factor[i][k] * factor[j][k];
      factor[i][j] = i == j ? sqrt(sum) : sum / factor[j][j];
    }
    for (Index j = 0; j <= i; ++j) {
      Wide sum = i == j ? 1 : 0;
      for (Index k = j; k < i; ++k)
        sum -= factor[i][k] * inverted[k][j];
      inverted[i][j] = sum / factor[i][i];
      to_orthonormal(i, j) = static_cast<double>(inverted[i][j]);
    }
  }
  precise = std::make_shared<const Precise>(std::move(exact));
}

Index Equations::n_conditions(unsigned n_vertices) const {
  return std::count_if(monomials.begin(), monomials.end(), [&](const Exponents &e) {
    return std::max(n_factors(e), 1U) >= n_vertices;
  });
}

std::pair<RealVector, RealMatrix> Equations::operator()(const RealVector &x, Index n) const {
  RealVector residual = -means.head(n);
  RealMatrix jacobian = RealMatrix::Zero(n, x.size());
  for (Index orbit = 0, column = 0; column < x.size();
       column += 1 + pattern.orbits[orbit++]->n_parameters) {
    const OrbitKind &kind = *pattern.orbits[orbit];
    const Barycentric point = kind.point(x.data() + column + 1);
    const auto powers = powers_of(point);
    const unsigned n_vertices = kind.n_vertices();
    for (Index row = 0; row < n; ++row) {
      if (n_factors(monomials[row]) > n_vertices)
        continue;
      double value = 0;
      Eigen::Array4d moments = Eigen::Array4d::Zero(); // of the exponents
      for (const std::array<unsigned, 4> &order : orders[orbit]) {
        Eigen::Array4d exponents;
        double product = 1;
        for (unsigned k = 0; k < 4; ++k) {
          product *= powers[order[k]][monomials[row][k]];
          exponents[order[k]] = monomials[row][k];
        }
        value += product;
        moments += product * exponents;
      }
      jacobian(row, column) = value / kind.n_points;
      residual(row) += x(column) * jacobian(row, column);
      for (unsigned p = 0; p < kind.n_parameters; ++p)
        for (unsigned k = 0; k < n_vertices; ++k)
          jacobian(row, column + 1 + p) += x(column) * moments[k] * kind.slopes[k][p] /
                                           (point[k] * kind.denominator * kind.n_points);
    }
  }
  const auto transform = to_orthonormal.topLeftCorner(n, n);
  return {transform * residual, transform * jacobian};
}

RealMatrix Equations::free_directions(const RealVector &x) const {
  const RealMatrix jacobian = (*this)(x, n_conditions()).second;
  const auto [values, vectors] = eigenpairs(RealMatrix(jacobian.transpose() * jacobian));
  return vectors.leftCols((values.array() < 1e-13 * values.maxCoeff()).count());
}

std::vector<std::string> Equations::polish(const RealVector &x) const {
  const Index n = n_conditions();
  std::vector<Wide> wide(x.begin(), x.end());
  for (unsigned iteration = 0; iteration < 40; ++iteration) {
    std::vector<Wide> sums(n);
    std::vector<std::string> figures;
    const Wide *next = wide.data();
    for (std::size_t orbit = 0; orbit < orders.size(); ++orbit) {
      const OrbitKind &kind = *pattern.orbits[orbit];
      const Wide weight = *next++ / kind.n_points;
      const auto powers = powers_of(kind.point(next));
      for (Index row = 0; row < n; ++row)
        for (const std::array<unsigned, 4> &order : orders[orbit]) {
          Wide product = weight;
          for (unsigned k = 0; k < 4; ++k)
            product *= powers[order[k]][monomials[row][k]];
          sums[row] += product;
        }
      constexpr int n_digits = 34;
      figures.push_back(Wide(weight / simplices_in_cube(pattern.dim)).str(n_digits));
      for (unsigned p = 0; p < kind.n_parameters; ++p)
        figures.push_back(next++->str(n_digits));
    }
    const RealVector residual =
        to_orthonormal * RealVector(RealVector::NullaryExpr(n, [&](Index row) {
          return static_cast<double>(sums[row] - precise->means[row]);
        }));
    if (residual.norm() < 1e-41)
      return figures;
    const RealVector rounded =
        RealVector::NullaryExpr(x.size(), [&](Index k) { return static_cast<double>(wide[k]); });
    if (!((rounded - x).norm() < 1e-3))
      break;
    const RealVector step = newton_step((*this)(rounded, n).second, residual);
    for (Index k = 0; k < step.size(); ++k)
      wide[k] += step(k);
  }
  return {};
}

} // namespace tetwave::internal
