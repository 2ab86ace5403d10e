#include "physics/penalty.h"

namespace tetwave::internal {
namespace {

/// The Kronecker product of `small` with the identity, applied to `blocks`.
RealMatrix mix_blocks(const RealMatrix &small, const RealMatrix &blocks) {
  const Index n = blocks.rows() / small.cols();
  RealMatrix result = RealMatrix::Zero(n * small.rows(), blocks.cols());
  for (Index i = 0; i < small.rows(); ++i)
    for (Index j = 0; j < small.cols(); ++j)
      if (small(i, j) != 0)
        result.middleRows(i * n, n) += small(i, j) * blocks.middleRows(j * n, n);
  return result;
}

} // namespace

Warnings check_penalty(const AnyMethod &method) {
  if (method.is_mass_lumped())
    return {};
  if (method.penalty_factor() < 1)
    return {{"weak-penalty",
             fmt::format("{} has less than the penalty that is proved to be stable, so a field may "
                         "grow. `dispersion` finds the least factor for a periodic mesh.",
                         method.name())}};
  if (method.dim == 3 || method.degree() > 1 || method.penalty() != Penalty::sharp ||
      method.penalty_factor() > 1)
    return {};
  return {
      {"marginal-penalty",
       "On regular meshes of triangles, DG1a's penalty leaves false modes of no energy, and its "
       "error falls only at order 1. Take DG1b, which is Penalty::inscribed_sphere."}};
}

PenaltyRule::PenaltyRule(unsigned degree, Penalty kind, unsigned dim, double factor)
    : degree(degree), kind(kind), dim(dim), factor(factor) {
  // GCC 14 warns falsely of an AnyMethod that is made in one arm of a conditional.
  const auto in_space = [&] { return sampled_stiffness_rule(Method<3>(degree, kind)); };
  const auto in_plane = [&] { return sampled_stiffness_rule(Method<2>(degree, kind)); };
  const CellRule rule = dim == 3 ? in_space() : in_plane();
  const Basis &lower = orthonormal_basis(degree - 1, dim);
  sampling = weights_of(rule).cwiseSqrt().asDiagonal() * values_at(lower, rule.points);
  for (unsigned face = first_face(dim); face < 4; ++face) {
    const CellRule on_this_face = on_face(face, gauss_face_rule(2 * degree, dim));
    const RealMatrix values = values_at(lower, on_this_face.points);
    face_mass[face] = values.transpose() * weights_of(on_this_face).asDiagonal() * values;
  }
}

RealMatrix PenaltyRule::gradient(const Simplex &cell, Index n_components) const {
  const std::array<RealMatrix, 3> &reference = orthonormal_gradients(degree, dim);
  const Index n_low = reference[0].rows();
  const Index n = reference[0].cols();
  const Mat3 inverse = cell.jacobian().inverse();
  RealMatrix result = RealMatrix::Zero(3 * n_components * n_low, n_components * n);
  for (Index a = 0; a < n_components; ++a)
    for (Index i = 0; i < 3; ++i)
      result.block((3 * a + i) * n_low, a * n, n_low, n) = inverse(0, i) * reference[0] +
                                                           inverse(1, i) * reference[1] +
                                                           inverse(2, i) * reference[2];
  return result;
}

RealMatrix PenaltyRule::flux(const Simplex &cell, const CellMaterial &material) const {
  const RealMatrix gradients = gradient(cell, material.mean.n_components());
  if (material.samples.empty())
    return mix_blocks(stiffness_matrix(material.mean), gradients);
  const Index n_low = sampling.cols();
  const unsigned n_blocks = 3 * material.mean.n_components();
  RealMatrix product = RealMatrix::Zero(gradients.rows(), gradients.rows());
  RealVector coefficients(sampling.rows());
  for (unsigned row = 0; row < n_blocks; ++row)
    for (unsigned column = 0; column < n_blocks; ++column) {
      for (Index q = 0; q < coefficients.size(); ++q)
        coefficients(q) = material.samples[q].stiffness(row / 3, row % 3, column / 3, column % 3);
      if (!coefficients.isZero(0))
        product.block(row * n_low, column * n_low, n_low, n_low) =
            sampling.transpose() * coefficients.asDiagonal() * sampling;
    }
  return product * gradients;
}

std::array<double, 4> PenaltyRule::on_cell(const Simplex &cell,
                                           const CellMaterial &material) const {
  // A Dirichlet face has one cell to bound its flux instead of two, and so twice the penalty.
  std::array<double, 4> penalties{};
  if (kind == Penalty::inscribed_sphere) {
    penalties.fill(factor * 2 * degree * (degree + dim - 1) / cell.inscribed_diameter());
    // That bound assumes a constant material; otherwise the sharp one is its floor.
    if (material.samples.empty())
      return penalties;
  }

  // Both integrals of the quotient are divided by the volume.
  const Index m = material.mean.n_components();
  const Index n_low = sampling.cols();
  const RealMatrix fluxes = flux(cell, material);
  RealMatrix on_boundary = RealMatrix::Zero(fluxes.cols(), fluxes.cols());
  for (unsigned face = first_face(dim); face < 4; ++face) {
    const Vec3 normal = cell.area_vector(face).normalized();
    RealMatrix contraction = RealMatrix::Zero(m, 3 * m);
    for (Index a = 0; a < m; ++a)
      contraction.block<1, 3>(a, 3 * a) = normal;
    const RealMatrix traction = mix_blocks(contraction, fluxes);
    RealMatrix weighted =
        mix_blocks(pseudo_inverse(normal_stiffness(material.mean, normal)), traction);
    for (Index a = 0; a < m; ++a)
      weighted.middleRows(a * n_low, n_low) =
          face_mass[face] * weighted.middleRows(a * n_low, n_low);
    on_boundary.noalias() += traction.transpose() * weighted;
  }
  const double supremum = max_quotient(on_boundary, gradient(cell, m).transpose() * fluxes);
  for (unsigned face = first_face(dim); face < 4; ++face)
    penalties[face] = std::max(penalties[face],
                               factor * supremum * cell.area_vector(face).norm() / cell.volume());
  return penalties;
}

} // namespace tetwave::internal
