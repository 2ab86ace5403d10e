#include "fe/polynomials.h"

#include "base/errors.h"
#include "fe/quadrature_rules.h"

namespace tetwave::internal {
namespace {

long double factorial(unsigned n) {
  long double product = 1;
  for (unsigned k = 2; k <= n; ++k)
    product *= k;
  return product;
}

long double multinomial(const Exponents &e) {
  return factorial(degree_of(e)) /
         (factorial(e[0]) * factorial(e[1]) * factorial(e[2]) * factorial(e[3]));
}

long double monomial_derivative(Exponents e, unsigned coordinate, const Barycentric &point) {
  if (e[coordinate] == 0)
    return 0;
  const long double factor = e[coordinate]--;
  return factor * monomial_value(e, point);
}

template <typename Monomial>
RealMatrix tabulate(const Basis &basis, const std::vector<Barycentric> &points,
                    const Monomial &monomial) {
  PreciseMatrix table(points.size(), basis.monomials.size());
  for (Index m = 0; m < table.cols(); ++m)
    for (Index q = 0; q < table.rows(); ++q)
      table(q, m) = monomial(basis.monomials[m], points[q]);
  return table.lazyProduct(basis.coefficients).cast<double>();
}

Basis make_orthonormal_basis(unsigned degree) {
  std::vector<Exponents> by_degree;
  for (unsigned d = 0; d <= degree; ++d)
    for (const Exponents &e : homogeneous_monomials(d))
      if (e[0] == 0)
        by_degree.push_back(e);

  Basis basis{homogeneous_monomials(degree), homogenize(by_degree, degree)};
  const Index n = basis.size();
  PreciseMatrix gram(n, n);
  for (Index i = 0; i < n; ++i)
    for (Index j = 0; j < n; ++j)
      gram(i, j) = monomial_mean(product_of(basis.monomials[i], basis.monomials[j]));
  PreciseMatrix &c = basis.coefficients;
  const auto inner = [&](Index i, Index j) { return c.col(i).dot(gram.lazyProduct(c.col(j))); };
  for (Index i = 0; i < n; ++i) {
    for (int pass = 0; pass < 2; ++pass)
      for (Index j = 0; j < i; ++j)
        c.col(i) -= inner(i, j) * c.col(j);
    c.col(i) /= std::sqrt(inner(i, i));
  }
  return basis;
}

} // namespace

std::vector<Exponents> homogeneous_monomials(unsigned degree) {
  std::vector<Exponents> monomials;
  for (unsigned z = 0; z <= degree; ++z)
    for (unsigned y = 0; y + z <= degree; ++y)
      for (unsigned x = 0; x + y + z <= degree; ++x)
        monomials.push_back({degree - x - y - z, x, y, z});
  return monomials;
}

long double monomial_value(const Exponents &e, const Barycentric &point) {
  long double value = 1;
  for (unsigned k = 0; k < 4; ++k)
    for (unsigned power = 0; power < e[k]; ++power)
      value *= point[k];
  return value;
}

long double monomial_mean(const Exponents &e) {
  return 1 / (multinomial(e) * n_polynomials(degree_of(e)));
}

PreciseMatrix homogenize(const std::vector<Exponents> &monomials, unsigned degree) {
  // Multiply by a power of the sum of the coordinates, which is 1.
  const std::vector<Exponents> targets = homogeneous_monomials(degree);
  PreciseMatrix columns = PreciseMatrix::Zero(length(targets), length(monomials));
  for (Index m = 0; m < columns.cols(); ++m)
    for (const Exponents &term : homogeneous_monomials(degree - degree_of(monomials[m]))) {
      const auto target = std::find(targets.begin(), targets.end(), product_of(monomials[m], term));
      columns(target - targets.begin(), m) = multinomial(term);
    }
  return columns;
}

unsigned Basis::max_degree() const {
  unsigned degree = 0;
  for (const Exponents &e : monomials)
    degree = std::max(degree, degree_of(e));
  return degree;
}

RealMatrix Basis::values(const std::vector<Barycentric> &points) const {
  return tabulate(*this, points, monomial_value);
}

std::array<RealMatrix, 3> Basis::gradients(const std::vector<Barycentric> &points) const {
  std::array<RealMatrix, 3> tables;
  for (unsigned d = 0; d < 3; ++d)
    tables[d] = tabulate(*this, points, [d](const Exponents &e, const Barycentric &point) {
      return monomial_derivative(e, d + 1, point) - monomial_derivative(e, 0, point);
    });
  return tables;
}

const Basis &orthonormal_basis(unsigned degree) {
  static const std::vector<Basis> bases = [] {
    std::vector<Basis> all;
    for (unsigned p = 0; p <= max_dg_degree; ++p)
      all.push_back(make_orthonormal_basis(p));
    return all;
  }();
  if (degree > max_dg_degree)
    reject("the DG degree may be at most {}, but is {}", max_dg_degree, degree);
  return bases[degree];
}

const std::array<RealMatrix, 3> &orthonormal_gradients(unsigned degree) {
  static const std::vector<std::array<RealMatrix, 3>> gradients = [] {
    std::vector<std::array<RealMatrix, 3>> all;
    for (unsigned p = 1; p <= max_dg_degree; ++p) {
      const CellRule rule = gauss_cell_rule(2 * p);
      const RealMatrix weighted =
          rule.weight_vector().asDiagonal() * orthonormal_basis(p - 1).values(rule.points);
      all.push_back(orthonormal_basis(p).gradients(rule.points));
      for (RealMatrix &matrix : all.back())
        matrix = weighted.transpose() * matrix;
    }
    return all;
  }();
  return gradients.at(degree - 1);
}

} // namespace tetwave::internal
