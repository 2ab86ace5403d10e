#pragma once

#include <tetwave/fe/element_definition.h>
#include <tetwave/fe/internal/fe_bases.h>

namespace tetwave {

/// A continuous nodal element on tetrahedra whose mass matrix is diagonal under QMassLumped.
///
/// Call orient_edge_dofs() after distributing or renumbering unknowns. For three components use
/// FE_SimplexMassLumpedVector: deal.II 9.4's `FESystem` corrupts memory with any tetrahedral
/// element that has face unknowns, so making one from this element stops the program with a
/// message.
///
/// As with `FE_SimplexP_Bubbles`, the member `degree` is the highest degree of any shape function;
/// the degree of approximation is `definition().degree()`. Hanging nodes, hp and inverted cells are
/// not supported.
template <int dim>
class FE_SimplexMassLumped
    : public internal::ConformingElement<dim, internal::ScalarSimplexElement<dim>> {
public:
  /// For example `FE_SimplexMassLumped<3>("ML3n32")`.
  explicit FE_SimplexMassLumped(const ElementDefinition<dim> &element);

  std::string get_name() const override;
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override;
};

/// `dim` copies of FE_SimplexMassLumped, numbered as `FESystem` would number them.
template <int dim>
class FE_SimplexMassLumpedVector
    : public internal::ConformingElement<dim, internal::VectorSimplexElement<dim>> {
public:
  explicit FE_SimplexMassLumpedVector(const ElementDefinition<dim> &element);

  std::string get_name() const override;
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override;
};

} // namespace tetwave
