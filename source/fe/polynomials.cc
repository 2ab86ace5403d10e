#include "fe/polynomials.h"

#include "base/memo.h"
#include "base/messages.h"

#include <algorithm>
#include <cmath>
#include <numeric>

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
  PreciseMatrix images(n, n); // the Gram matrix times the columns that are done
  const auto inner = [&](Index i, Index done) {
    return std::inner_product(&c(0, i), &c(0, i) + n, &images(0, done), 0.0L);
  };
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < 2 * i; ++j) { // in two passes
      const long double share = inner(i, j % i);
      for (Index k = 0; k < n; ++k)
        c(k, i) -= share * c(k, j % i);
    }
    for (Index k = 0; k < n; ++k)
      images(k, i) = std::inner_product(&c(0, i), &c(0, i) + n, &gram(0, k), 0.0L);
    const long double norm = std::sqrt(inner(i, i));
    for (Index k = 0; k < n; ++k) {
      c(k, i) /= norm;
      images(k, i) /= norm;
    }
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
  PreciseMatrix columns(length(targets), length(monomials));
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

Dense<double> Basis::tabulate(const std::vector<Barycentric> &points,
                              std::optional<unsigned> axis) const {
  Dense<double> table(length(points), size());
  std::vector<long double> row(monomials.size());
  for (Index q = 0; q < table.rows() && axis.value_or(0) < dim; ++q) {
    std::transform(monomials.begin(), monomials.end(), row.begin(), [&](const Exponents &e) {
      return axis ? monomial_derivative(e, *axis + 1, points[q]) -
                        monomial_derivative(e, 0, points[q])
                  : monomial_value(e, points[q]);
    });
    for (Index i = 0; i < size(); ++i)
      table(q, i) = static_cast<double>(
          std::inner_product(row.begin(), row.end(), &coefficients(0, i), 0.0L));
  }
  return table;
}

Basis monomial_basis(unsigned degree, unsigned dim) {
  const unsigned n = n_polynomials(degree, dim);
  return {homogeneous_monomials(degree, dim), PreciseMatrix::identity(n), dim};
}

const Basis &orthonormal_basis(unsigned degree, unsigned dim) {
  if (degree > max_dg_degree(dim))
    refuse_input("the DG degree may be at most ", max_dg_degree(dim), ", but is ", degree);
  static Memo<std::pair<unsigned, unsigned>, Basis> bases;
  return bases({degree, dim}, [&] { return make_orthonormal_basis(degree, dim); });
}

} // namespace tetwave::internal
