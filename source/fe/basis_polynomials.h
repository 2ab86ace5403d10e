#pragma once

#include "fe/polynomials.h"

#include <deal.II/base/scalar_polynomials_base.h>

#include <variant>

namespace tetwave::internal {

/// A Basis as deal.II's elements want it. deal.II's BarycentricPolynomials keep a dense table of
/// all exponents for each function and derivative, which at degree 8 takes seconds for one
/// FEFaceValues.
template <int dim>
class BasisPolynomials : public dealii::ScalarPolynomialsBase<dim> {
public:
  using Point = dealii::Point<dim>;
  template <int order>
  using Tensor = dealii::Tensor<order, dim>;

  /// The given functions of `basis`, with repeats.
  BasisPolynomials(const Basis &basis, const std::vector<unsigned> &functions);

  void evaluate(const Point &point, std::vector<double> &values, std::vector<Tensor<1>> &first,
                std::vector<Tensor<2>> &second, std::vector<Tensor<3>> &third,
                std::vector<Tensor<4>> &fourth) const override;
  double compute_value(unsigned i, const Point &point) const override;
  Tensor<1> compute_1st_derivative(unsigned i, const Point &point) const override;
  Tensor<2> compute_2nd_derivative(unsigned i, const Point &point) const override;
  Tensor<3> compute_3rd_derivative(unsigned i, const Point &point) const override;
  Tensor<4> compute_4th_derivative(unsigned i, const Point &point) const override;
  Tensor<1> compute_grad(unsigned i, const Point &point) const override;
  Tensor<2> compute_grad_grad(unsigned i, const Point &point) const override;

  std::unique_ptr<dealii::ScalarPolynomialsBase<dim>> clone() const override;
  std::string name() const override { return "tetwave::BasisPolynomials"; }

private:
  /// The derivatives of `count` functions from `first` on.
  template <int order>
  void derivatives(const Point &point, Index first, Index count, Tensor<order> *results) const;
  template <int order>
  Tensor<order> derivative(unsigned i, const Point &point) const;
  /// Likewise, by the reference coordinates in `axes`.
  std::vector<double> partials(const Point &point, const std::vector<unsigned> &axes, Index first,
                               Index count) const;

  std::vector<Exponents> monomials;
  /// In extended precision where the terms of a function cancel too far for double.
  std::variant<Dense<double>, PreciseMatrix> coefficients;
};

} // namespace tetwave::internal
