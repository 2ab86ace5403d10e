#include "physics/lossy_solid.h"

#include <Eigen/Cholesky>

namespace tetwave::internal {

namespace {

/// The greatest share of C_zzzz that any part of the modulus lacks for P waves, against S waves:
/// each mechanism, and with a margin the stiffness at rest and at high frequencies.
double greatest_deficit(const Relaxation &relaxation, double p_loss, double s_loss) {
  const double at_high = relaxation.stiffening(p_loss) / relaxation.stiffening(s_loss);
  const RealVector of_p = relaxation.weights(p_loss);
  const RealVector of_s = relaxation.weights(s_loss);
  const double at_rest = at_high * (1 - of_p.sum()) / (1 - of_s.sum());
  const double deficit = 1 - std::min(at_high, at_rest);
  double greatest = std::min(deficit / 0.8, (1 + deficit) / 2);
  for (Index l = 0; l < of_s.size(); ++l)
    if (of_s(l) > 1e-12)
      greatest = std::max(greatest, 1 - at_high * of_p(l) / of_s(l));
  return std::min(greatest, 1.0);
}

/// Its vertical entry is 1. In the plane, the strains along z take no part.
Mat3 differing_stress(const Material<3> &solid, double deficit) {
  const unsigned dim = solid.n_components();
  const unsigned up = dim - 1;
  const auto voigt = Eigen::Matrix<double, 6, 6>::NullaryExpr([&](Index row, Index column) {
                       const auto [a, i] = voigt_pairs[row];
                       const auto [b, j] = voigt_pairs[column];
                       return row == column && i >= dim ? 1 : solid.stiffness(a, i, b, j);
                     }).eval();
  const Eigen::Vector<double, 6> pressure{1, 1, dim - 2.0, 0, 0, 0};
  // C less deficit C_zzzz b b' is semi-definite if the deficit times this is at most 1. It is 1
  // for the P wave's stress, and grows with the square of the way from there to a pressure.
  const double for_pressure = voigt(up, up) * pressure.dot(voigt.llt().solve(pressure));
  if (deficit * for_pressure <= 1)
    return Mat3::Identity();
  const double way = std::sqrt((1 / deficit - 1) / (for_pressure - 1));
  return way * Mat3::Identity() +
         (1 - way) / voigt(up, up) *
             Mat3::NullaryExpr([&](Index a, Index i) { return solid.stiffness(a, i, up, up); });
}

} // namespace

Material<3> stiffness_of_field(const Material<3> &solid, const Relaxation &relaxation,
                               double p_loss, double s_loss, std::size_t field) {
  const auto factor = [&](double loss) {
    return relaxation.stiffening(loss) * relaxation.shares(loss)(static_cast<Index>(field));
  };
  const double of_shear = factor(s_loss);
  const unsigned dim = solid.n_components();
  const double more =
      (factor(p_loss) - of_shear) * solid.stiffness(dim - 1, dim - 1, dim - 1, dim - 1);
  Mat3 stress = is_isotropic(solid, dim)
                    ? Mat3::Identity()
                    : differing_stress(solid, greatest_deficit(relaxation, p_loss, s_loss));
  stress(2, 2) *= dim - 2;
  return MaterialAccess::make<3>(
      dim, solid.inertia(), [&](unsigned a, unsigned i, unsigned b, unsigned j) {
        return of_shear * solid.stiffness(a, i, b, j) + more * stress(a, i) * stress(b, j);
      });
}

} // namespace tetwave::internal
