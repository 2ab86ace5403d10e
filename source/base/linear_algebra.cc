#include "base/linear_algebra.h"

#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapacke.h>

#include <stdexcept>
#include <string>

namespace tetwave::internal {
namespace {

constexpr int by_columns = LAPACK_COL_MAJOR;

template <typename Matrix>
int n_rows(const Matrix &matrix) {
  return static_cast<int>(matrix.rows());
}

template <typename Matrix>
int n_cols(const Matrix &matrix) {
  return static_cast<int>(matrix.cols());
}

void check(int status, const char *routine) {
  if (status != 0)
    throw std::runtime_error(std::string("LAPACK's ") + routine + " failed with status " +
                             std::to_string(status));
}

/// OpenBLAS 0.3.21's zgemv reads one entry past its vector. Where LAPACK passes a row, that is a
/// column past the matrix, so complex matrices and work arrays get one to spare.
void add_spare_column(ComplexMatrix &matrix) {
  matrix.conservativeResize(Eigen::NoChange, matrix.cols() + 1);
}

/// With `job` 'V', replaces the matrix by its eigenvectors.
RealVector decompose(ComplexMatrix &hermitian, char job) {
  const int n = n_rows(hermitian);
  add_spare_column(hermitian);
  const int n_work = (job == 'V' ? n + 66 : 64) * n + 4160;
  ComplexVector work(n_work + n + 1);
  RealVector reals(job == 'V' ? 1 + (5 + 2 * n) * n : n);
  std::vector<int> integers(3 + 5 * n);
  RealVector values(n);
  check(LAPACKE_zheevd_work(by_columns, job, 'L', n, hermitian.data(), n, values.data(),
                            work.data(), n_work, reals.data(), n_rows(reals), integers.data(),
                            3 + 5 * n),
        "zheevd");
  hermitian.conservativeResize(n, n);
  return values;
}

RealMatrix side_by_side(const ComplexMatrix &matrix) {
  RealMatrix parts(matrix.rows(), 2 * matrix.cols());
  parts << matrix.real(), matrix.imag();
  return parts;
}

ComplexMatrix from_side_by_side(const RealMatrix &parts) {
  ComplexMatrix matrix(parts.rows(), parts.cols() / 2);
  matrix.real() = parts.leftCols(matrix.cols());
  matrix.imag() = parts.rightCols(matrix.cols());
  return matrix;
}

} // namespace

Eigenpairs<RealMatrix> eigenpairs(RealMatrix symmetric) {
  const int n = n_rows(symmetric);
  RealVector values(n);
  if (n > 0)
    check(LAPACKE_dsyevd(by_columns, 'V', 'L', n, symmetric.data(), n, values.data()), "dsyevd");
  return {values, std::move(symmetric)};
}

Eigenpairs<ComplexMatrix> eigenpairs(ComplexMatrix hermitian) {
  const RealVector values = decompose(hermitian, 'V');
  return {values, std::move(hermitian)};
}

RealVector eigenvalues(ComplexMatrix hermitian) {
  return decompose(hermitian, 'N');
}

double max_quotient(const RealMatrix &a, RealMatrix b) {
  // The pivots of a Cholesky factorization span a complement of the null space.
  const int n = n_rows(b);
  std::vector<int> pivots(n);
  int rank = 0;
  const double tolerance = 1e-13 * b.diagonal().maxCoeff();
  check(
      std::min(0, LAPACKE_dpstrf(by_columns, 'L', n, b.data(), n, pivots.data(), &rank, tolerance)),
      "dpstrf");
  RealMatrix reduced(rank, rank);
  for (int j = 0; j < rank; ++j)
    for (int i = 0; i < rank; ++i)
      reduced(i, j) = a(pivots[i] - 1, pivots[j] - 1);
  check(LAPACKE_dsygst(by_columns, 1, 'L', rank, reduced.data(), rank, b.data(), n), "dsygst");
  RealVector values(rank);
  check(LAPACKE_dsyev(by_columns, 'N', 'L', rank, reduced.data(), rank, values.data()), "dsyev");
  return values(rank - 1);
}

RealMatrix pseudo_inverse(const RealMatrix &symmetric) {
  const auto [values, vectors] = eigenpairs(symmetric);
  const RealVector inverted =
      (values.array() > 1e-13 * values.maxCoeff()).select(values.cwiseInverse(), 0.0);
  return vectors * inverted.asDiagonal() * vectors.transpose();
}

RealMatrix inverse(RealMatrix square) {
  const int n = n_rows(square);
  std::vector<int> pivots(n);
  check(LAPACKE_dgetrf(by_columns, n, n, square.data(), n, pivots.data()), "dgetrf");
  check(LAPACKE_dgetri(by_columns, n, square.data(), n, pivots.data()), "dgetri");
  return square;
}

ComplexMatrix solve_square(ComplexMatrix a, ComplexMatrix b) {
  std::vector<int> pivots(a.rows());
  check(LAPACKE_zgesv(by_columns, n_rows(a), n_cols(b), a.data(), n_rows(a), pivots.data(),
                      b.data(), n_rows(b)),
        "zgesv");
  return b;
}

ComplexVector BandMatrix::solve(ComplexVector right_hand_side) {
  std::vector<int> pivots(entries.cols());
  const auto band = static_cast<int>(width);
  check(LAPACKE_zgbsv(by_columns, n_cols(entries), band, band, 1, entries.data(), n_rows(entries),
                      pivots.data(), right_hand_side.data(), n_cols(entries)),
        "zgbsv");
  return right_hand_side;
}

RealMatrix inverse_cholesky(RealMatrix definite) {
  const int n = n_rows(definite);
  check(LAPACKE_dpotrf(by_columns, 'U', n, definite.data(), n), "dpotrf");
  check(LAPACKE_dtrtri(by_columns, 'U', 'N', n, definite.data(), n), "dtrtri");
  return definite.triangularView<Eigen::Upper>();
}

ComplexMatrix orthonormalize(ComplexMatrix columns) {
  const int m = n_rows(columns);
  const int n = n_cols(columns);
  ComplexVector scales(n);
  add_spare_column(columns);
  check(LAPACKE_zgeqrf(by_columns, m, n, columns.data(), m, scales.data()), "zgeqrf");
  check(LAPACKE_zungqr(by_columns, m, n, n, columns.data(), m, scales.data()), "zungqr");
  return columns.leftCols(n);
}

RealMatrix echelon_factor(const RealMatrix &a) {
  // Gram-Schmidt from left to right, which LAPACK has only with reordered columns.
  const double negligible = 1e-9 * a.colwise().norm().maxCoeff();
  RealMatrix basis(a.rows(), a.cols());
  Index rank = 0;
  for (Index j = 0; j < a.cols(); ++j) {
    RealVector rest = a.col(j);
    for (int pass = 0; pass < 2 && rank > 0; ++pass)
      rest -= basis.leftCols(rank) * (basis.leftCols(rank).transpose() * rest);
    if (rest.norm() > negligible)
      basis.col(rank++) = rest.normalized();
  }
  return basis.leftCols(rank).transpose() * a;
}

ComplexMatrix multiply(const RealMatrix &a, const ComplexMatrix &b) {
  return from_side_by_side(a * side_by_side(b));
}

ComplexMatrix multiply_transposed(const RealMatrix &a, const ComplexMatrix &b) {
  return from_side_by_side(a.transpose() * side_by_side(b));
}

HermitianFactors::HermitianFactors(ComplexMatrix matrix)
    : factors(std::move(matrix)), pivots(factors.rows()) {
  const int n = n_rows(factors);
  add_spare_column(factors);
  ComplexVector work(Index{65} * n + 1);
  // A zero pivot is no failure here: the inertia is still right.
  check(std::min(0, LAPACKE_zhetrf_work(by_columns, 'L', n, factors.data(), n, pivots.data(),
                                        work.data(), 64 * n)),
        "zhetrf");
}

ComplexMatrix HermitianFactors::solve(ComplexMatrix right_hand_sides) const {
  const int n = n_rows(factors);
  const int n_columns = n_cols(right_hand_sides);
  add_spare_column(right_hand_sides);
  check(LAPACKE_zhetrs_work(by_columns, 'L', n, n_columns, factors.data(), n, pivots.data(),
                            right_hand_sides.data(), n),
        "zhetrs");
  return right_hand_sides.leftCols(n_columns);
}

Index HermitianFactors::n_negative_eigenvalues() const {
  Index count = 0;
  for (Index i = 0; i < factors.rows(); ++i) {
    const bool two_by_two = pivots[i] < 0; // such a pivot has one eigenvalue of each sign
    if (two_by_two || factors(i, i).real() < 0)
      ++count;
    if (two_by_two)
      ++i;
  }
  return count;
}

RitzValue largest_ritz_value(const std::vector<double> &diagonal,
                             const std::vector<double> &off_diagonal) {
  const int n = static_cast<int>(diagonal.size());
  std::vector<double> d = diagonal;
  std::vector<double> e = off_diagonal;
  std::vector<double> values(n);
  std::vector<double> vector(n);
  std::vector<int> failed(n);
  int found = 0;
  check(LAPACKE_dstevx(by_columns, 'V', 'I', n, d.data(), e.data(), 0, 0, n, n, 0, &found,
                       values.data(), vector.data(), n, failed.data()),
        "dstevx");
  return {values[0], std::abs(off_diagonal.back() * vector.back())};
}

} // namespace tetwave::internal
