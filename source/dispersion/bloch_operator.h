#pragma once

#include "base/linear_algebra.h"

#include <tetwave/dispersion/analysis.h>

#include <Eigen/SparseCore>
#include <tetwave/dispersion/baseline.h>

namespace tetwave::internal {

/// S(k) = M^-1/2 A(k) M^-1/2 on a periodic cell. It is stored as one real matrix from the unknowns
/// of the cell and of its neighbours ("images") to those of the cell; the wave vector enters only
/// through the phases of the images. Unknowns are ordered by component.
struct BlochOperator {
  struct Image {
    Index unknown;
    Vec3 offset; ///< a lattice vector
  };

  /// The first size() images are the cell's own unknowns.
  std::vector<Image> images;
  Eigen::SparseMatrix<double, Eigen::RowMajor> matrix;
  RealVector root_mass;
  /// A mass matrix that is not diagonal, in the same form; or empty. M^1/2 is then its Cholesky
  /// factor at each wave vector, `root_mass` is 1, and apply() is of A alone.
  Eigen::SparseMatrix<double, Eigen::RowMajor> mass;
  /// The pairs of unknowns that share a cell or a face, even if their entry happens to be zero.
  std::size_t n_entries = 0;

  /// A function's coefficients are `projection` times its values at each consecutive group of
  /// `projection.cols()` points.
  RealMatrix projection;
  Eigen::Matrix3Xd points;

  Index size() const { return matrix.rows(); }

  /// The factor of each image.
  ComplexVector phases(const Vec3 &wave_vector) const;

  /// The derivative of phases() along a direction, which makes apply() that of S.
  ComplexVector phase_slopes(const Vec3 &wave_vector, const Vec3 &direction) const;

  void apply(const ComplexVector &factors, const ComplexVector &x, ComplexVector &y) const;

  ComplexMatrix dense(const Vec3 &wave_vector) const;

  double largest_eigenvalue(const Vec3 &wave_vector) const;
  /// The derivative of an eigenvalue along a direction, from its eigenvector.
  double slope(const Vec3 &wave_vector, const Vec3 &direction, double eigenvalue,
               const ComplexVector &mode) const;

  /// An orthonormal basis of the projected plane waves with these polarizations.
  ComplexMatrix plane_waves(const Vec3 &wave_vector, const RealMatrix &polarizations) const;
};

/// With one material for each region of the cell, or one for all.
template <int dim>
BlochOperator assemble_bloch_operator(const Method<dim> &method,
                                      const std::vector<Material<3>> &materials,
                                      const PeriodicCell<dim> &cell, Projection projection);
template <int dim>
BlochOperator assemble_bloch_operator(const Method<dim> &method, const Material<3> &material,
                                      const PeriodicCell<dim> &cell, Projection projection) {
  return assemble_bloch_operator(method, std::vector{material}, cell, projection);
}
/// A spectral element fills the lattice's whole cell.
template <int dim>
BlochOperator assemble_bloch_operator(const Baseline<dim> &baseline, const Material<3> &material,
                                      const PeriodicMesh &mesh);

/// L^-1 A L^-H, for the Cholesky factor L of a definite matrix B.
ComplexMatrix relative_to(const ComplexMatrix &a, const ComplexMatrix &b);

} // namespace tetwave::internal
