#include "fe/polynomials.h"

#include "base/errors.h"
#include "base/memo.h"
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

Basis make_orthonormal_basis(unsigned degree, unsigned dim) {
  std::vector<Exponents> by_degree;
  for (unsigned d = 0; d <= degree; ++d)
    for (const Exponents &e : homogeneous_monomials(d, dim))
      if (e[0] == 0)
        by_degree.push_back(e);

  Basis basis{homogeneous_monomials(degree, dim), homogenize(by_degree, degree, dim), dim};
  const Index n = basis.size();
  PreciseMatrix gram(n, n);
  for (Index i = 0; i < n; ++i)
    for (Index j = 0; j < n; ++j)
      gram(i, j) = monomial_mean(product_of(basis.monomials[i], basis.monomials[j]), dim);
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

std::vector<Exponents> homogeneous_monomials(unsigned degree, unsigned dim) {
  std::vector<Exponents> monomials;
  for (unsigned z = 0; z <= (dim == 3 ? degree : 0); ++z)
    for (unsigned y = 0; y + z <= degree; ++y)
      for (unsigned x = 0; x + y + z <= degree; ++x)
        monomials.push_back({degree - x - y - z, x, y, z});
  return monomials;
}

std::vector<Barycentric> lattice_of(unsigned degree, unsigned dim) {
  if (degree == 0)
    return {cell_middle(dim)};
  std::vector<Barycentric> points;
  for (const Exponents &e : homogeneous_monomials(degree, dim))
    points.push_back(
        {1.0 * e[0] / degree, 1.0 * e[1] / degree, 1.0 * e[2] / degree, 1.0 * e[3] / degree});
  return points;
}

long double monomial_value(const Exponents &e, const Barycentric &point) {
  long double value = 1;
  for (unsigned k = 0; k < 4; ++k)
    for (unsigned power = 0; power < e[k]; ++power)
      value *= point[k];
  return value;
}

long double monomial_mean(const Exponents &e, unsigned dim) {
  return 1 / (multinomial(e) * n_polynomials(degree_of(e), dim));
}

PreciseMatrix homogenize(const std::vector<Exponents> &monomials, unsigned degree, unsigned dim) {
  // Multiply by a power of the sum of the coordinates, which is 1.
  const std::vector<Exponents> targets = homogeneous_monomials(degree, dim);
  PreciseMatrix columns = PreciseMatrix::Zero(length(targets), length(monomials));
  for (Index m = 0; m < columns.cols(); ++m)
    for (const Exponents &term : homogeneous_monomials(degree - degree_of(monomials[m]), dim)) {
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
  tables[2] = RealMatrix::Zero(length(points), size());
  for (unsigned d = 0; d < dim; ++d)
    tables[d] = tabulate(*this, points, [d](const Exponents &e, const Barycentric &point) {
      return monomial_derivative(e, d + 1, point) - monomial_derivative(e, 0, point);
    });
  return tables;
}

Basis monomial_basis(unsigned degree, unsigned dim) {
  const unsigned n = n_polynomials(degree, dim);
  return {homogeneous_monomials(degree, dim), PreciseMatrix::Identity(n, n), dim};
}

const Basis &orthonormal_basis(unsigned degree, unsigned dim) {
  if (degree > max_dg_degree(dim))
    reject("the DG degree may be at most {}, but is {}", max_dg_degree(dim), degree);
  static Memo<std::pair<unsigned, unsigned>, Basis> bases;
  return bases({degree, dim}, [&] { return make_orthonormal_basis(degree, dim); });
}

const std::array<RealMatrix, 3> &orthonormal_gradients(unsigned degree, unsigned dim) {
  static Memo<std::pair<unsigned, unsigned>, std::array<RealMatrix, 3>> known;
  return known({degree, dim}, [&] {
    const CellRule rule = gauss_cell_rule(2 * degree, dim);
    const RealMatrix weighted =
        rule.weight_vector().asDiagonal() * orthonormal_basis(degree - 1, dim).values(rule.points);
    std::array<RealMatrix, 3> gradients = orthonormal_basis(degree, dim).gradients(rule.points);
    for (RealMatrix &matrix : gradients)
      matrix = weighted.transpose() * matrix;
    return gradients;
  });
}

} // namespace tetwave::internal
