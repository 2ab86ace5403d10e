#pragma once

#include "base/dense.h"

#include <Eigen/Core>

#include <complex>
#include <functional>
#include <vector>

// Dense linear algebra: Eigen's types, with the heavy work done by BLAS and LAPACK, which choose
// their instructions at run time.
namespace tetwave::internal {

using Complex = std::complex<double>;
using Vec3 = Eigen::Vector3d;
using Mat3 = Eigen::Matrix3d;
using RealVector = Eigen::VectorXd;
using RealMatrix = Eigen::MatrixXd;
using ComplexVector = Eigen::VectorXcd;
using ComplexMatrix = Eigen::MatrixXcd;

constexpr double pi = 3.14159265358979323846;

/// A view of the matrix, which must outlive it.
template <typename Real>
Eigen::Map<const Eigen::MatrixX<Real>> as_eigen(const Dense<Real> &matrix) {
  return {matrix.data(), matrix.rows(), matrix.cols()};
}

/// Eigenvalues in ascending order, with orthonormal eigenvectors as columns.
template <typename Matrix>
struct Eigenpairs {
  RealVector values;
  Matrix vectors;
};

Eigenpairs<RealMatrix> eigenpairs(RealMatrix symmetric);
Eigenpairs<ComplexMatrix> eigenpairs(ComplexMatrix hermitian);
RealVector eigenvalues(ComplexMatrix hermitian);

/// The supremum of x'Ax / x'Bx off the null space of the semi-definite B, which A must share.
double max_quotient(const RealMatrix &a, RealMatrix b);

/// The pseudo-inverse of a positive semi-definite matrix.
RealMatrix pseudo_inverse(const RealMatrix &symmetric);

RealMatrix inverse(RealMatrix square);

/// The X with A X = B.
ComplexMatrix solve_square(ComplexMatrix a, ComplexMatrix b);

/// A square matrix that is zero further than `width` from its diagonal.
class BandMatrix {
public:
  BandMatrix(Index size, Index width)
      : width(width), entries(ComplexMatrix::Zero(3 * width + 1, size)) {}

  Complex &operator()(Index row, Index column) { return entries(2 * width + row - column, column); }
  /// Leaves the factors in the place of the entries.
  ComplexVector solve(ComplexVector right_hand_side);

private:
  Index width;
  ComplexMatrix entries;
};

/// The upper triangular B with B'AB = I, for a positive definite A.
RealMatrix inverse_cholesky(RealMatrix definite);

/// Orthonormal columns with the same nested spans.
ComplexMatrix orthonormalize(ComplexMatrix columns);

/// A = QR with orthonormal Q and no more rows in R than the rank of A. Returns R, whose rows
/// begin with ever more zeros.
RealMatrix echelon_factor(const RealMatrix &a);

/// `a * b` and `a' * b`, without promoting `a` to complex.
ComplexMatrix multiply(const RealMatrix &a, const ComplexMatrix &b);
ComplexMatrix multiply_transposed(const RealMatrix &a, const ComplexMatrix &b);

/// The LDL' factors of an indefinite Hermitian matrix, from its lower triangle.
class HermitianFactors {
public:
  explicit HermitianFactors(ComplexMatrix matrix);
  ComplexMatrix solve(ComplexMatrix right_hand_sides) const;
  /// By Sylvester's law of inertia.
  Index n_negative_eigenvalues() const;

private:
  ComplexMatrix factors;
  std::vector<int> pivots;
};

/// The state of a Lanczos iteration: the largest Ritz value and the norm of its residual.
struct RitzValue {
  double value = 0;
  double residual = 0;
};

/// From the diagonal and off-diagonal of Lanczos's matrix, which have equal lengths.
RitzValue largest_ritz_value(const std::vector<double> &diagonal,
                             const std::vector<double> &off_diagonal);

} // namespace tetwave::internal
