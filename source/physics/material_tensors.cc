#include "physics/material_tensors.h"

namespace tetwave::internal {
namespace {

/// Whether `model(a, i, b, j)` gives the material's stiffness.
template <typename Model>
bool has_form(const Material<3> &material, const Model &model) {
  const unsigned n = 3 * material.n_components();
  const double tolerance = 1e-13 * material.stiffness(0, 0, 0, 0);
  for (unsigned row = 0; row < n; ++row)
    for (unsigned column = 0; column < n; ++column)
      if (std::abs(material.stiffness(row / 3, row % 3, column / 3, column % 3) -
                   model(row / 3, row % 3, column / 3, column % 3)) > tolerance)
        return false;
  return true;
}

} // namespace

RealMatrix stiffness_matrix(const Material<3> &material) {
  const unsigned n = 3 * material.n_components();
  RealMatrix matrix(n, n);
  for (unsigned row = 0; row < n; ++row)
    for (unsigned column = 0; column < n; ++column)
      matrix(row, column) = material.stiffness(row / 3, row % 3, column / 3, column % 3);
  return matrix;
}

RealMatrix normal_stiffness(const Material<3> &material, const Vec3 &normal) {
  const RealMatrix c = stiffness_matrix(material);
  RealMatrix matrix(material.n_components(), material.n_components());
  for (Index a = 0; a < matrix.rows(); ++a)
    for (Index b = 0; b < matrix.cols(); ++b)
      matrix(a, b) = normal.dot(c.block<3, 3>(3 * a, 3 * b) * normal);
  return matrix;
}

Eigenpairs<RealMatrix> plane_waves(const Material<3> &material, const Vec3 &direction) {
  Eigenpairs<RealMatrix> waves = eigenpairs(normal_stiffness(material, direction));
  waves.values = (waves.values / material.inertia()).cwiseMax(0).cwiseSqrt();
  return waves;
}

RealMatrix impedance(const Material<3> &material, const Vec3 &normal) {
  const auto [speeds, polarizations] = plane_waves(material, normal);
  return polarizations * (material.inertia() * speeds).asDiagonal() * polarizations.transpose();
}

bool is_isotropic(const Material<3> &material) {
  if (material.n_components() != 3)
    return material.n_components() == 1 &&
           has_form(material, [&](unsigned, unsigned i, unsigned, unsigned j) {
             return i == j ? material.stiffness(0, 0, 0, 0) : 0;
           });
  const double lambda = material.stiffness(0, 0, 1, 1);
  const double mu = material.stiffness(0, 1, 0, 1);
  return has_form(material, [&](unsigned a, unsigned i, unsigned b, unsigned j) {
    return (a == i && b == j ? lambda : 0) + (a == b && i == j ? mu : 0) +
           (a == j && i == b ? mu : 0);
  });
}

bool is_acoustic_or_elastic(const Material<3> &material) {
  if (material.n_components() != 3)
    return is_isotropic(material);
  return has_form(material, [&](unsigned a, unsigned i, unsigned b, unsigned j) {
    return material.stiffness(i, a, b, j);
  });
}

std::pair<double, double> speed_range(const Material<3> &material, unsigned wave) {
  const double along_z = plane_waves(material, Vec3::UnitZ()).values(wave);
  std::pair range{along_z, along_z};
  const std::size_t n = is_isotropic(material) ? 0 : 4000;
  for (std::size_t i = 0; i < n / 2; ++i) {
    const double speed = plane_waves(material, sphere_point(i, n)).values(wave);
    range = {std::min(range.first, speed), std::max(range.second, speed)};
  }
  return range;
}

Vec3 sphere_point(std::size_t i, std::size_t n) {
  const double z = 1 - static_cast<double>(2 * i + 1) / static_cast<double>(n);
  const double angle = pi * (3 - std::sqrt(5.0)) * static_cast<double>(i);
  const double radius = std::sqrt(1 - z * z);
  return {radius * std::cos(angle), radius * std::sin(angle), z};
}

} // namespace tetwave::internal
