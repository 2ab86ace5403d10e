#pragma once

#include <tetwave/fe/internal/fe_bases.h>

namespace tetwave {

/// Discontinuous polynomials on triangles or tetrahedra, in an orthogonal basis.
///
/// The mass matrix of a straight cell is its volume times the identity, which suits explicit time
/// steps, and the degree goes past that of `FE_SimplexDGP`. SIPDG has the face terms that go with
/// it. The first shape function is 1, and the basis of each degree begins with that of the degree
/// below.
///
/// There are no nodes. Its generalized support points are those of a rule of twice the degree, so
/// that `VectorTools::interpolate()` gives the L2 projection.
///
/// @code
/// dof_handler.distribute_dofs(tetwave::FE_SimplexOrthogonalDG<3>(3));
/// @endcode
template <int dim>
class FE_SimplexOrthogonalDG : public internal::ScalarSimplexElement<dim> {
public:
  /// @param degree From 1 to 4 on tetrahedra, and to 6 on triangles.
  explicit FE_SimplexOrthogonalDG(unsigned degree);

  std::string get_name() const override;
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override;
  std::pair<dealii::Table<2, bool>, std::vector<unsigned>> get_constant_modes() const override;
  bool has_support_on_face(unsigned shape_index, unsigned face) const override;
  dealii::FiniteElementDomination::Domination
  compare_for_domination(const dealii::FiniteElement<dim> &other, unsigned codim) const override;
  void convert_generalized_support_point_values_to_dof_values(
      const std::vector<dealii::Vector<double>> &values,
      std::vector<double> &coefficients) const override;

private:
  dealii::FullMatrix<double> projection;
};

} // namespace tetwave
