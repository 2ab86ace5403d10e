#pragma once

#include "base/tetrahedron.h"

#include <tetwave/physics/material.h>

namespace tetwave::internal {

/// The pair of tensor indices behind each Voigt index.
constexpr std::array<std::array<unsigned, 2>, 6> voigt_pairs{
    {{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}}};

/// C with rows 3 a + i and columns 3 b + j.
RealMatrix stiffness_matrix(const Material<3> &material);

/// n . C . n
RealMatrix normal_stiffness(const Material<3> &material, const Vec3 &normal);

/// The plane waves along a unit vector: ascending speeds, and polarizations.
Eigenpairs<RealMatrix> plane_waves(const Material<3> &material, const Vec3 &direction);

/// sqrt(rho n . C . n), which relates traction to velocity in an outgoing wave.
RealMatrix impedance(const Material<3> &material, const Vec3 &normal);

bool is_isotropic(const Material<3> &material);

/// Whether C is that of an acoustic or an elastic material.
bool is_acoustic_or_elastic(const Material<3> &material);

/// The least and greatest speed of plane wave number `wave` (0 is the slowest) over directions.
std::pair<double, double> speed_range(const Material<3> &material, unsigned wave);

/// Of all its waves.
std::pair<double, double> extreme_speeds(const Material<3> &material);

/// Point i of n that cover the unit sphere evenly, on Fibonacci's spiral.
Vec3 sphere_point(std::size_t i, std::size_t n);

/// The material in one cell.
struct CellMaterial {
  Material<3> mean;
  /// At the points of the method's stiffness rule; empty if the material is constant.
  std::vector<Material<3>> samples;
};

} // namespace tetwave::internal
