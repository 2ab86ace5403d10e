#pragma once

#include "base/dense.h"
#include "base/reference_cell.h"

#include <optional>

// Polynomials in barycentric monomials. Bases are computed in extended precision, because their
// Vandermonde and Gram matrices are ill-conditioned.
namespace tetwave::internal {

using Exponents = std::array<unsigned, 4>;
using PreciseMatrix = Dense<long double>;

inline unsigned degree_of(const Exponents &e) {
  return e[0] + e[1] + e[2] + e[3];
}

inline Exponents product_of(const Exponents &a, const Exponents &b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]};
}

/// The dimension of P_degree on a simplex.
constexpr unsigned n_polynomials(unsigned degree, unsigned dim = 3) {
  return (degree + 1) * (degree + 2) * (dim == 3 ? degree + 3 : 3) / 6;
}

/// All monomials of exactly this degree; they span P_degree.
std::vector<Exponents> homogeneous_monomials(unsigned degree, unsigned dim = 3);

/// The equally spaced points that go with those.
std::vector<Barycentric> lattice_of(unsigned degree, unsigned dim);

long double monomial_value(const Exponents &e, const Barycentric &point);

/// The mean value over the cell.
long double monomial_mean(const Exponents &e, unsigned dim = 3);

/// One column for each monomial: its coefficients in homogeneous_monomials(degree).
PreciseMatrix homogenize(const std::vector<Exponents> &monomials, unsigned degree, unsigned dim);

/// Shape functions on the reference cell.
struct Basis {
  std::vector<Exponents> monomials;
  PreciseMatrix coefficients; ///< a row for each monomial, a column for each function
  unsigned dim = 3;

  Index size() const { return coefficients.cols(); }
  unsigned max_degree() const;

  /// A row for each point and a column for each function: its value, or its derivative by one of
  /// the reference coordinates.
  Dense<double> tabulate(const std::vector<Barycentric> &points,
                         std::optional<unsigned> axis = {}) const;
};

/// homogeneous_monomials() as a Basis.
Basis monomial_basis(unsigned degree, unsigned dim);

constexpr unsigned max_dg_degree(unsigned dim) {
  return dim == 3 ? 4 : 6;
}

/// The basis of P_degree whose products have mean values 0 or 1. It begins with the basis of each
/// lower degree, and so with the constant 1.
const Basis &orthonormal_basis(unsigned degree, unsigned dim);

} // namespace tetwave::internal
