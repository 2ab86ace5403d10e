#include "physics/material_tensors.h"

#include <Eigen/Eigenvalues>

namespace tetwave::internal {
namespace {

/// Whether `model(a, i, b, j)` gives the material's stiffness.
template <typename Model>
bool has_form(const Material<3> &material, unsigned dim, const Model &model) {
  const unsigned n = dim * material.n_components();
  double tolerance = 0;
  for (unsigned row = 0; row < n; ++row)
    tolerance =
        std::max(tolerance,
                 1e-13 * std::abs(material.stiffness(row / dim, row % dim, row / dim, row % dim)));
  for (unsigned row = 0; row < n; ++row)
    for (unsigned column = 0; column < n; ++column)
      if (std::abs(material.stiffness(row / dim, row % dim, column / dim, column % dim) -
                   model(row / dim, row % dim, column / dim, column % dim)) > tolerance)
        return false;
  return true;
}

/// The least value of an even function on the unit sphere or circle: a compass search from the best
/// few of some directions. It finds valleys that are narrower than their spacing.
template <typename Function>
double least_on_sphere(unsigned dim, const Function &function) {
  constexpr std::size_t n_samples = 100;
  constexpr std::size_t n_starts = 4;
  const auto sample = [&](std::size_t i) {
    return dim == 3 ? sphere_point(i, 2 * n_samples) : circle_point(i, 2 * n_samples);
  };
  std::array<std::pair<double, std::size_t>, n_samples> samples;
  for (std::size_t i = 0; i < n_samples; ++i)
    samples[i] = {function(sample(i)), i};
  std::partial_sort(samples.begin(), samples.begin() + n_starts, samples.end());
  double least = samples[0].first;
  for (std::size_t k = 0; k < n_starts; ++k) {
    double value = samples[k].first;
    Vec3 direction = sample(samples[k].second);
    for (double stride = 0.12; stride > 2e-4;) {
      const double before = value;
      const Vec3 first = direction.unitOrthogonal();
      const Vec3 second = dim == 3 ? direction.cross(first) : first;
      for (const Vec3 &way : {first, Vec3(-first), second, Vec3(-second)}) {
        const Vec3 trial = (direction + stride * way).normalized();
        if (const double at_trial = function(trial); at_trial < value) {
          value = at_trial;
          direction = trial;
        }
      }
      if (before - value <= 1e-6 * std::abs(value))
        stride /= 3;
    }
    least = std::min(least, value);
  }
  return least;
}

} // namespace

Material<3> MaterialAccess::rotated(const Material<3> &material, const Mat3 &rotation) {
  if (rotation == Mat3::Identity() || material.is_fluid())
    return material;
  using Pairs = Eigen::Matrix<double, 9, 9>;
  const Mat3 of_components = material.n_components() > 1 ? rotation : Mat3::Identity();
  const Pairs turn = Pairs::NullaryExpr([&](Index row, Index column) {
    return of_components(row / 3, column / 3) * rotation(row % 3, column % 3);
  });
  const Pairs half = turn.lazyProduct(
      Pairs::NullaryExpr([&](Index row, Index column) { return material.c[row][column]; }).eval());
  const Pairs whole = half.lazyProduct(turn.transpose());
  Material<3> result = material;
  for (Index row = 0; row < 9; ++row)
    for (Index column = 0; column < 9; ++column)
      result.c[row][column] = (whole(row, column) + whole(column, row)) / 2;
  Eigen::Map<Mat3>(result.axes.data()) = rotation * axes_of(material);
  return result;
}

Material<3> as_solved(const Material<3> &material) {
  return !material.is_fluid()
             ? material
             : Material<3>::acoustic(material.inertia(), std::sqrt(material.stiffness(0, 0, 0, 0) /
                                                                   material.inertia()));
}

Material<3> pulled_back(const Material<3> &material, const Mat3 &gradient) {
  const Mat3 inverse = gradient.inverse();
  const double volume = gradient.determinant();
  RealMatrix c = stiffness_matrix(material);
  for (Index row = 0; row < c.rows(); row += 3)
    for (Index column = 0; column < c.cols(); column += 3)
      c.block<3, 3>(row, column) =
          volume * inverse * c.block<3, 3>(row, column) * inverse.transpose();
  return MaterialAccess::make<3>(
      material.n_components(), volume * material.inertia(),
      [&](unsigned a, unsigned i, unsigned b, unsigned j) { return c(3 * a + i, 3 * b + j); });
}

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

bool is_isotropic(const Material<3> &material, unsigned dim) {
  if (material.n_components() != dim)
    return material.n_components() == 1 &&
           has_form(material, dim, [&](unsigned, unsigned i, unsigned, unsigned j) {
             return i == j ? material.stiffness(0, 0, 0, 0) : 0;
           });
  const double lambda = material.stiffness(0, 0, 1, 1);
  const double mu = material.stiffness(0, 1, 0, 1);
  return has_form(material, dim, [&](unsigned a, unsigned i, unsigned b, unsigned j) {
    return (a == i && b == j ? lambda : 0) + (a == b && i == j ? mu : 0) +
           (a == j && i == b ? mu : 0);
  });
}

bool are_same(const Material<3> &first, const Material<3> &second) {
  bool is_same = first.n_components() == second.n_components() &&
                 first.is_fluid() == second.is_fluid() && first.inertia() == second.inertia();
  for (unsigned row = 0; row < 3 * first.n_components(); ++row)
    for (unsigned column = 0; column <= row && is_same; ++column)
      is_same = first.stiffness(row / 3, row % 3, column / 3, column % 3) ==
                second.stiffness(row / 3, row % 3, column / 3, column % 3);
  return is_same;
}

bool is_acoustic_or_elastic(const Material<3> &material, unsigned dim) {
  if (material.n_components() != dim)
    return is_isotropic(material, dim) ||
           (material.n_components() == 1 &&
            eigenpairs(RealMatrix(stiffness_matrix(material).topLeftCorner(dim, dim))).values(0) >
                1e-12 * stiffness_matrix(material).norm());
  return has_form(material, dim, [&](unsigned a, unsigned i, unsigned b, unsigned j) {
    return material.stiffness(i, a, b, j);
  });
}

std::pair<double, double> speed_range(const Material<3> &material, unsigned wave, unsigned dim) {
  const double vertical = plane_waves(material, Vec3::Unit(dim - 1)).values(wave);
  if (is_isotropic(material, dim))
    return {vertical, vertical};
  const Index m = material.n_components();
  Eigen::Matrix<double, 9, 9> c = Eigen::Matrix<double, 9, 9>::Zero();
  c.topLeftCorner(3 * m, 3 * m) = stiffness_matrix(material) / material.inertia();
  const auto squared_speed = [&](const Vec3 &direction) {
    const Mat3 christoffel = Mat3::NullaryExpr(
        [&](Index a, Index b) { return direction.dot(c.block<3, 3>(3 * a, 3 * b) * direction); });
    Eigen::SelfAdjointEigenSolver<Mat3> solver;
    return solver.computeDirect(christoffel, Eigen::EigenvaluesOnly).eigenvalues()(3 - m + wave);
  };
  const double least = least_on_sphere(dim, squared_speed);
  const double most = -least_on_sphere(dim, [&](const Vec3 &way) { return -squared_speed(way); });
  return {std::min(vertical, std::sqrt(std::max(least, 0.0))), std::max(vertical, std::sqrt(most))};
}

std::pair<double, double> extreme_speeds(const Material<3> &material) {
  if (const unsigned dim = dimension_of(material); !is_isotropic(material, dim))
    return {speed_range(material, 0, dim).first,
            speed_range(material, material.n_components() - 1, dim).second};
  const double fastest = std::sqrt(material.stiffness(0, 0, 0, 0) / material.inertia());
  return {material.is_fluid() ? fastest
                              : std::sqrt(material.stiffness(0, 1, 0, 1) / material.inertia()),
          fastest};
}

std::pair<double, double> rough_speeds(const Material<3> &material, unsigned dim) {
  if (is_isotropic(material, dim)) {
    const double fastest = std::sqrt(material.stiffness(0, 0, 0, 0) / material.inertia());
    return {material.n_components() == 1 || material.is_fluid()
                ? fastest
                : std::sqrt(material.stiffness(0, 1, 0, 1) / material.inertia()),
            fastest};
  }
  std::pair range{std::numeric_limits<double>::infinity(), 0.0};
  for (int k = dim == 3 ? 0 : 9; k < 13; ++k) { // the axes and diagonals of a cube or square
    const RealVector speeds =
        plane_waves(
            material,
            Eigen::Vector3i(k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1).cast<double>().normalized())
            .values;
    range = {std::min(range.first, speeds.minCoeff()), std::max(range.second, speeds.maxCoeff())};
  }
  return range;
}

Vec3 circle_point(std::size_t i, std::size_t n) {
  const double angle = 2 * pi * static_cast<double>(i) / static_cast<double>(n);
  return {std::cos(angle), std::sin(angle), 0};
}

Vec3 sphere_point(std::size_t i, std::size_t n) {
  const double z = 1 - static_cast<double>(2 * i + 1) / static_cast<double>(n);
  const double angle = pi * (3 - std::sqrt(5.0)) * static_cast<double>(i);
  const double radius = std::sqrt(1 - z * z);
  return {radius * std::cos(angle), radius * std::sin(angle), z};
}

} // namespace tetwave::internal
