#pragma once

#include <tetwave/fe/element_definition.h>
#include <tetwave/fe/internal/fe_bases.h>

namespace tetwave {

/// A continuous nodal element on simplices whose mass matrix is diagonal under QMassLumped.
///
/// As with `FE_SimplexP_Bubbles`, the member `degree` is the highest degree of any shape function;
/// the degree of approximation is `definition().degree()`. In an `hp::FECollection` it goes with
/// `FE_Nothing` and discontinuous elements. Hanging nodes and inverted cells are not supported.
template <int dim>
class FE_SimplexMassLumped
    : public internal::ConformingElement<dim, internal::ScalarSimplexElement<dim>> {
public:
  /// For example `FE_SimplexMassLumped<3>("ML3n32")` or `FE_SimplexMassLumped<2>("ML3n12")`.
  explicit FE_SimplexMassLumped(const ElementDefinition<dim> &element);

  std::string get_name() const override;
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override;
};

/// `dim` copies of FE_SimplexMassLumped, numbered as `FESystem` numbers them.
template <int dim>
class FE_SimplexMassLumpedVector
    : public internal::ConformingElement<dim, internal::VectorSimplexElement<dim>> {
public:
  explicit FE_SimplexMassLumpedVector(const ElementDefinition<dim> &element);

  std::string get_name() const override;
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override;
};

} // namespace tetwave
