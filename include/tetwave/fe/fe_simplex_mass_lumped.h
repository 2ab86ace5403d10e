#pragma once

#include <tetwave/fe/element_definition.h>
#include <tetwave/fe/internal/fe_bases.h>

namespace tetwave {

/// A continuous nodal element on triangles or tetrahedra whose mass matrix is diagonal.
///
/// An explicit time step divides by the mass matrix, which with `FE_SimplexP` takes a linear
/// solver. This element has extra nodes on its faces and inside. They are the points of an accurate
/// rule with positive weights, QMassLumped, under which the mass matrix is diagonal and the order
/// of convergence is kept. Most of the tetrahedra are from Geevers, Mulder and van der Vegt, "New
/// higher-order mass-lumped tetrahedral elements for wave propagation modelling" (2018).
///
/// @code
/// const tetwave::FE_SimplexMassLumped<3> fe("ML3n32");
/// dof_handler.distribute_dofs(fe);
/// tetwave::orient_edge_dofs(dof_handler);
/// dealii::FEValues<3> nodes(mapping, fe, tetwave::QMassLumped<3>(fe.definition()),
///                           dealii::update_JxW_values);
/// @endcode
///
/// As with `FE_SimplexP_Bubbles`, the member `degree` is the highest degree of any shape function;
/// the degree of approximation is `definition().degree()`. In an `hp::FECollection` it goes with
/// `FE_Nothing` and discontinuous elements. Hanging nodes and inverted cells are not supported.
template <int dim>
class FE_SimplexMassLumped
    : public internal::ConformingElement<dim, internal::ScalarSimplexElement<dim>> {
public:
  /// @param element A built-in name, such as "ML3n32" for degree 3 with 32 nodes, or the path of an
  ///   element file. ElementDefinition::built_in_names() lists the former.
  explicit FE_SimplexMassLumped(const ElementDefinition<dim> &element);

  /// The element's name, its degree of approximation and its number of nodes.
  const ElementDefinition<dim> &definition() const { return this->element; }

  std::string get_name() const override;
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override;
};

/// `dim` copies of FE_SimplexMassLumped, for a displacement.
///
/// It numbers its unknowns as `FESystem` does, and works with the same extractors. It exists
/// because the `FESystem` of some versions of deal.II mishandles unknowns on faces and edges; this
/// element does not pass through that code.
///
/// @code
/// const tetwave::FE_SimplexMassLumpedVector<3> fe("ML3n32");
/// const dealii::FEValuesExtractors::Vector displacement(0);
/// @endcode
template <int dim>
class FE_SimplexMassLumpedVector
    : public internal::ConformingElement<dim, internal::VectorSimplexElement<dim>> {
public:
  /// @param element The scalar element, by name or as the path of an element file.
  explicit FE_SimplexMassLumpedVector(const ElementDefinition<dim> &element);

  /// The element's name, its degree of approximation and its number of nodes.
  const ElementDefinition<dim> &definition() const { return this->element; }

  std::string get_name() const override;
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override;
};

} // namespace tetwave
