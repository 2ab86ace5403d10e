#pragma once

#include <tetwave/physics/forms.h>
#include <tetwave/physics/method.h>

#include <deal.II/lac/vector.h>

namespace tetwave {

namespace internal {
class PenaltyRule;
}

/// The face terms of the symmetric interior penalty discontinuous Galerkin method (SIPDG), for your
/// own assembly loop. The cell term is add_stiffness().
///
/// Too small a penalty makes the method unstable, and too large a one shortens the time step. The
/// two here are proved to suffice, for any material and shape of cell; see Geevers and van der
/// Vegt, "Sharp penalty term and time step bounds for the interior penalty discontinuous Galerkin
/// method for linear hyperbolic problems" (2017). `examples/sipdg_poisson.cc` is a whole program.
///
/// @code
/// const tetwave::SIPDG<3> form(fe.degree, tetwave::Penalty::sharp);
/// const auto here = form.penalties(cell, material);
/// const auto there = form.penalties(neighbour, material);
/// form.add_interior_face({values, material, here[face]},
///                        {other_values, material, there[other_face]}, matrix);
/// @endcode
///
/// The material is constant in each cell and may jump between cells. Cells are straight, and faces
/// conforming. Neumann faces have no term.
template <int dim>
class SIPDG {
public:
  /// What the FEFaceValues must update. Their rule is `QSymmetricFace<dim>(2 * degree)`.
  static dealii::UpdateFlags face_flags();

  /// One cell's side of a face.
  struct Side {
    const dealii::FEFaceValuesBase<dim> &values;
    const Material<dim> &material;
    double penalty; ///< this face's entry of penalties()
  };

  /// @param degree That of the FE_SimplexOrthogonalDG.
  /// @param penalty Which of the two penalties.
  SIPDG(unsigned degree, Penalty penalty);

  /// The penalty of each face of a cell, as on a Dirichlet face; add_interior_face() derives the
  /// interior one. Penalty::sharp solves an eigenvalue problem, so compute this once for each cell.
  std::array<double, dim + 1>
  penalties(const typename dealii::Triangulation<dim>::cell_iterator &cell,
            const Material<dim> &material) const;

  /// Adds to a matrix over the unknowns of `first` followed by those of `second`. Visit each face
  /// once. The two sides may be a periodic pair.
  void add_interior_face(const Side &first, const Side &second,
                         dealii::FullMatrix<double> &matrix) const;

  /// Adds the terms of a boundary face with given values, to a matrix over its cell's unknowns.
  void add_dirichlet_face(const Side &side, dealii::FullMatrix<double> &matrix) const;

  /// Adds the right-hand side for boundary values, given by quadrature point and component.
  void add_dirichlet_values(const Side &side,
                            const std::vector<dealii::Vector<double>> &boundary_values,
                            dealii::Vector<double> &right_hand_side) const;

private:
  std::shared_ptr<const internal::PenaltyRule> rule;
};

} // namespace tetwave
