#pragma once

#include <tetwave/fe/element_definition.h>

#include <deal.II/base/quadrature.h>

namespace tetwave {

/// The nodes and weights of a mass-lumped element: the rule that makes its mass matrix diagonal.
/// Point i is the node of shape function i. It is not accurate enough for the stiffness matrix.
template <int dim>
class QMassLumped : public dealii::Quadrature<dim> {
public:
  explicit QMassLumped(const ElementDefinition<dim> &element);
};

/// A collapsed Gauss-Jacobi rule on the simplex that is exact to any given degree (up to 60).
/// deal.II's own rules stop at degree 7 or 10, silently in Release mode. The stiffness matrix of an
/// element `fe` needs degree `2 * fe.degree - 2`.
///
/// It is not symmetric: between two cells use QSymmetricFace.
template <int dim>
class QCollapsedGauss : public dealii::Quadrature<dim> {
public:
  explicit QCollapsedGauss(unsigned exact_degree);
};

/// A symmetric rule on the faces of `dim`-dimensional cells, exact to the given degree: up to 13
/// on triangles, and 60 on lines.
template <int dim>
class QSymmetricFace : public dealii::Quadrature<dim - 1> {
public:
  explicit QSymmetricFace(unsigned exact_degree);
};

} // namespace tetwave
