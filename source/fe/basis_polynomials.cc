#include "fe/basis_polynomials.h"

#include "fe/dealii_conversions.h"
#include "fe/element_file.h"

#include <numeric>

namespace tetwave::internal {

namespace {

template <typename Real>
using Powers = std::array<std::array<Real, max_space_degree + 1>, 4>;

/// The derivative by the reference coordinates in the first `order` of `axes`.
template <typename Real>
Real differentiate(const Exponents &e, const Powers<Real> &powers, const unsigned *axes,
                   std::size_t order) {
  if (order == 0)
    return powers[0][e[0]] * powers[1][e[1]] * powers[2][e[2]] * powers[3][e[3]];
  const auto by_barycentric = [&](unsigned k) {
    Exponents lower = e;
    return lower[k]-- == 0 ? 0 : e[k] * differentiate(lower, powers, axes + 1, order - 1);
  };
  return by_barycentric(*axes + 1) - by_barycentric(0);
}

template <typename Real>
Dense<Real> coefficients_of(const Basis &basis, const std::vector<unsigned> &functions) {
  Dense<Real> chosen(basis.coefficients.rows(), length(functions));
  for (Index k = 0; k < chosen.cols(); ++k)
    for (Index m = 0; m < chosen.rows(); ++m)
      chosen(m, k) = static_cast<Real>(basis.coefficients(m, functions[k]));
  return chosen;
}

} // namespace

template <int dim>
BasisPolynomials<dim>::BasisPolynomials(const Basis &basis, const std::vector<unsigned> &functions)
    : dealii::ScalarPolynomialsBase<dim>(basis.max_degree(), functions.size()),
      monomials(basis.monomials), coefficients(coefficients_of<long double>(basis, functions)) {
  // The largest term at the cell's middle.
  long double largest = 0;
  for (Index m = 0; m < length(monomials); ++m)
    for (Index i = 0; i < basis.size(); ++i)
      largest = std::max(largest, std::abs(basis.coefficients(m, i)) *
                                      monomial_value(monomials[m], cell_middle(dim)));
  constexpr double most_for_double = 300; // ML6n39 has 217, and ML5n115 1135
  if (largest < most_for_double)
    coefficients = coefficients_of<double>(basis, functions);
}

template <int dim>
std::vector<double> BasisPolynomials<dim>::partials(const Point &point,
                                                    const std::vector<unsigned> &axes, Index first,
                                                    Index count) const {
  const Barycentric at = to_barycentric(point);
  const auto sum = [&](const auto &matrix) {
    using Real = std::decay_t<decltype(*matrix.data())>;
    Powers<Real> powers;
    for (unsigned k = 0; k < 4; ++k)
      for (unsigned n = 0; n <= max_space_degree; ++n)
        powers[k][n] = n == 0 ? 1 : at[k] * powers[k][n - 1];
    std::vector<Real> of_monomials(monomials.size());
    for (std::size_t m = 0; m < monomials.size(); ++m)
      of_monomials[m] = differentiate(monomials[m], powers, axes.data(), axes.size());
    std::vector<double> sums(count);
    for (Index i = 0; i < count; ++i)
      sums[i] = static_cast<double>(std::transform_reduce(of_monomials.begin(), of_monomials.end(),
                                                          &matrix(0, first + i), Real(0)));
    return sums;
  };
  return std::visit(sum, coefficients);
}

template <int dim>
template <int order>
void BasisPolynomials<dim>::derivatives(const Point &point, Index first, Index count,
                                        Tensor<order> *results) const {
  std::vector<unsigned> axes(order);
  for (unsigned entry = 0; entry < Tensor<order>::n_independent_components && count > 0; ++entry) {
    const dealii::TableIndices<order> indices = Tensor<order>::unrolled_to_component_indices(entry);
    for (unsigned k = 0; k < order; ++k)
      axes[k] = indices[k];
    const std::vector<double> values = partials(point, axes, first, count);
    for (Index i = 0; i < count; ++i)
      results[i][indices] = values[i];
  }
}

template <int dim>
template <int order>
auto BasisPolynomials<dim>::derivative(unsigned i, const Point &point) const -> Tensor<order> {
  Tensor<order> result;
  derivatives(point, i, 1, &result);
  return result;
}

template <int dim>
void BasisPolynomials<dim>::evaluate(const Point &point, std::vector<double> &values,
                                     std::vector<Tensor<1>> &first, std::vector<Tensor<2>> &second,
                                     std::vector<Tensor<3>> &third,
                                     std::vector<Tensor<4>> &fourth) const {
  values = partials(point, {}, 0, length(values));
  derivatives(point, 0, length(first), first.data());
  derivatives(point, 0, length(second), second.data());
  derivatives(point, 0, length(third), third.data());
  derivatives(point, 0, length(fourth), fourth.data());
}

template <int dim>
double BasisPolynomials<dim>::compute_value(unsigned i, const Point &point) const {
  return partials(point, {}, i, 1)[0];
}

template <int dim>
auto BasisPolynomials<dim>::compute_1st_derivative(unsigned i, const Point &point) const
    -> Tensor<1> {
  return derivative<1>(i, point);
}

template <int dim>
auto BasisPolynomials<dim>::compute_2nd_derivative(unsigned i, const Point &point) const
    -> Tensor<2> {
  return derivative<2>(i, point);
}

template <int dim>
auto BasisPolynomials<dim>::compute_3rd_derivative(unsigned i, const Point &point) const
    -> Tensor<3> {
  return derivative<3>(i, point);
}

template <int dim>
auto BasisPolynomials<dim>::compute_4th_derivative(unsigned i, const Point &point) const
    -> Tensor<4> {
  return derivative<4>(i, point);
}

template <int dim>
auto BasisPolynomials<dim>::compute_grad(unsigned i, const Point &point) const -> Tensor<1> {
  return derivative<1>(i, point);
}

template <int dim>
auto BasisPolynomials<dim>::compute_grad_grad(unsigned i, const Point &point) const -> Tensor<2> {
  return derivative<2>(i, point);
}

template <int dim>
std::unique_ptr<dealii::ScalarPolynomialsBase<dim>> BasisPolynomials<dim>::clone() const {
  return std::make_unique<BasisPolynomials>(*this);
}

template class BasisPolynomials<2>;
template class BasisPolynomials<3>;

} // namespace tetwave::internal
