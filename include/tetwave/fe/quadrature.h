#pragma once

#include <tetwave/fe/element_definition.h>

#include <deal.II/base/quadrature.h>

namespace tetwave {

/// The nodes and weights of a mass-lumped element: the rule that makes its mass matrix diagonal.
/// Point i is the node of shape function i. It is not accurate enough for the stiffness matrix.
///
/// @code
/// dealii::FEValues<3> nodes(mapping, fe, tetwave::QMassLumped<3>(fe.definition()),
///                           dealii::update_JxW_values);
/// nodes.reinit(cell);
/// mass_diagonal.add(dof_indices, nodes.get_JxW_values());
/// @endcode
template <int dim>
class QMassLumped : public dealii::Quadrature<dim> {
public:
  /// @param element Usually `fe.definition()`.
  explicit QMassLumped(const ElementDefinition<dim> &element);
};

/// A rule of any degree on a triangle or tetrahedron: a product of Gauss-Jacobi rules on a cube
/// that is collapsed onto the cell. Before 9.8, deal.II's own rules stop at degree 7 or 10,
/// silently in Release mode. This one is not symmetric, so between two cells take QSymmetricFace.
///
/// @code
/// const tetwave::QCollapsedGauss<3> stiffness_rule(2 * fe.degree - 2);
/// @endcode
template <int dim>
class QCollapsedGauss : public dealii::Quadrature<dim> {
public:
  /// @param exact_degree The highest degree that it integrates exactly, up to 60. This is not the
  ///   number of points that `QGaussSimplex` takes.
  explicit QCollapsedGauss(unsigned exact_degree);
};

/// A rule on the faces of `dim`-dimensional cells that is symmetric, so that the two cells at a
/// face see the same points, however each has turned it.
///
/// @code
/// dealii::FEFaceValues<3> values(mapping, fe, tetwave::QSymmetricFace<3>(2 * fe.degree), flags);
/// @endcode
template <int dim>
class QSymmetricFace : public dealii::Quadrature<dim - 1> {
public:
  /// @param exact_degree The highest degree that it integrates exactly: up to 13 on triangles, and
  /// 60
  ///   on lines.
  explicit QSymmetricFace(unsigned exact_degree);
};

} // namespace tetwave
