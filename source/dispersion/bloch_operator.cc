#include "dispersion/bloch_operator.h"

#include "base/lanczos.h"

namespace tetwave::internal {

namespace {

/// One of an operator's matrices, with these factors on its images.
ComplexMatrix folded(const BlochOperator &op,
                     const Eigen::SparseMatrix<double, Eigen::RowMajor> &matrix,
                     const ComplexVector &factors) {
  ComplexMatrix result = ComplexMatrix::Zero(op.size(), op.size());
  for (Index row = 0; row < op.size(); ++row)
    for (Eigen::SparseMatrix<double, Eigen::RowMajor>::InnerIterator entry(matrix, row); entry;
         ++entry)
      result(row, op.images[entry.col()].unknown) += entry.value() * factors(entry.col());
  return result;
}

} // namespace

ComplexMatrix relative_to(const ComplexMatrix &a, const ComplexMatrix &b) {
  const Eigen::LLT<ComplexMatrix> root(b);
  const ComplexMatrix half = root.matrixL().solve(a).adjoint();
  return root.matrixL().solve(half);
}

ComplexVector BlochOperator::phases(const Vec3 &wave_vector) const {
  ComplexVector factors = ComplexVector::Ones(length(images));
  for (Index j = size(); j < factors.size(); ++j)
    factors(j) = images[j].offset == images[j - 1].offset
                     ? factors(j - 1)
                     : std::polar(1.0, wave_vector.dot(images[j].offset));
  return factors;
}

ComplexVector BlochOperator::phase_slopes(const Vec3 &wave_vector, const Vec3 &direction) const {
  ComplexVector factors = phases(wave_vector);
  for (Index j = 0; j < factors.size(); ++j)
    factors(j) *= Complex(0, direction.dot(images[j].offset));
  return factors;
}

void BlochOperator::apply(const ComplexVector &factors, const ComplexVector &x,
                          ComplexVector &y) const {
  Eigen::Matrix2Xd unfolded(2, factors.size());
  for (Index j = 0; j < factors.size(); ++j) {
    const Complex value = factors(j) * x(images[j].unknown);
    unfolded.col(j) << value.real(), value.imag();
  }
  const double *values = matrix.valuePtr();
  const int *columns = matrix.innerIndexPtr();
  const auto term = [&](int k) { return Eigen::Vector2d(values[k] * unfolded.col(columns[k])); };
  for (Index row = 0; row < size(); ++row) {
    // Independent partial sums, which Eigen's sparse product lacks, hide the latency of addition.
    Eigen::Vector2d sum = Eigen::Vector2d::Zero();
    int k = matrix.outerIndexPtr()[row];
    const int end = matrix.outerIndexPtr()[row + 1];
    for (; k + 4 <= end; k += 4)
      sum += (term(k) + term(k + 1)) + (term(k + 2) + term(k + 3));
    for (; k < end; ++k)
      sum += term(k);
    y(row) = {sum[0], sum[1]};
  }
}

ComplexMatrix BlochOperator::dense(const Vec3 &wave_vector) const {
  const ComplexVector factors = phases(wave_vector);
  const ComplexMatrix own = folded(*this, matrix, factors);
  return mass.size() == 0 ? own : relative_to(own, folded(*this, mass, factors));
}

// It is the eigenvector's mean of the matrices' derivatives.
double BlochOperator::slope(const Vec3 &wave_vector, const Vec3 &direction, double eigenvalue,
                            const ComplexVector &mode) const {
  const ComplexVector factors = phase_slopes(wave_vector, direction);
  const ComplexVector x =
      mass.size() == 0
          ? mode
          : ComplexVector(folded(*this, mass, phases(wave_vector)).llt().matrixU().solve(mode));
  ComplexVector image(size());
  apply(factors, x, image);
  if (mass.size() > 0)
    image -= eigenvalue * folded(*this, mass, factors).lazyProduct(x);
  return x.dot(image).real();
}

double BlochOperator::largest_eigenvalue(const Vec3 &wave_vector) const {
  if (mass.size() > 0)
    return eigenvalues(dense(wave_vector)).maxCoeff();
  const ComplexVector factors = phases(wave_vector);
  ComplexVector start(size());
  for (Index i = 0; i < size(); ++i)
    start(i) = {noise(2 * i), noise(2 * i + 1)};
  return lanczos(
             start, [&](const ComplexVector &x, ComplexVector &y) { apply(factors, x, y); },
             [](const ComplexVector &x, const ComplexVector &y) { return x.dot(y).real(); },
             [](unsigned steps, const RitzValue &ritz) {
               return ritz.residual <= 2e-6 * ritz.value || steps >= 1000;
             })
      .value;
}

ComplexMatrix BlochOperator::plane_waves(const Vec3 &wave_vector,
                                         const RealMatrix &polarizations) const {
  ComplexMatrix values(projection.cols(), points.cols() / projection.cols());
  for (Index q = 0; q < points.cols(); ++q)
    values(q) = std::polar(1.0, wave_vector.dot(points.col(q)));
  const ComplexVector scalar = multiply(projection, values).reshaped();
  ComplexMatrix waves(size(), polarizations.cols());
  for (Index wave = 0; wave < waves.cols(); ++wave)
    for (Index a = 0; a < polarizations.rows(); ++a)
      waves.col(wave).segment(a * scalar.size(), scalar.size()) = polarizations(a, wave) * scalar;
  if (mass.size() > 0)
    waves = ComplexMatrix(folded(*this, mass, phases(wave_vector)).llt().matrixU()) * waves;
  return orthonormalize(root_mass.asDiagonal() * waves);
}

} // namespace tetwave::internal
