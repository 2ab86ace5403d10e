#pragma once

#include "base/simplex.h"

#include <tetwave/physics/material.h>

namespace tetwave::internal {

/// The pair of tensor indices behind each Voigt index.
constexpr std::array<std::array<unsigned, 2>, 6> voigt_pairs{
    {{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}}};

struct MaterialAccess {
  /// Without checks. `stiffness(a, i, b, j)` is as Material::stiffness().
  template <int dim, typename Stiffness>
  static Material<dim> make(unsigned n_components, double inertia, const Stiffness &stiffness) {
    Material<dim> material(n_components, inertia);
    for (unsigned row = 0; row < dim * n_components; ++row)
      for (unsigned column = 0; column < dim * n_components; ++column)
        material.c[row][column] = stiffness(row / dim, row % dim, column / dim, column % dim);
    return material;
  }

  /// Multiplies the inertia and the stiffness. A fluid stays one.
  static Material<3> scaled(Material<3> material, double of_inertia, double of_stiffness) {
    material.rho *= of_inertia;
    for (auto &row : material.c)
      for (double &entry : row)
        entry *= of_stiffness;
    return material;
  }

  /// Gives a material all of another but its coefficients.
  template <int to, int from>
  static Material<to> like(Material<to> material, const Material<from> &other) {
    material.flows = other.flows;
    material.axes = other.axes;
    return material;
  }

  static Mat3 axes_of(const Material<3> &material) { return Mat3(material.axes.data()); }
  static Material<3> rotated(const Material<3> &material, const Mat3 &rotation);
};

/// The library keeps the materials of the plane as those of space with no stiffness along z.
template <int to, int from>
Material<to> with_dimension(const Material<from> &material) {
  if constexpr (to == from)
    return material;
  else
    return MaterialAccess::like(
        MaterialAccess::make<to>(material.n_components(), material.inertia(),
                                 [&](unsigned a, unsigned i, unsigned b, unsigned j) {
                                   return i < 2 && j < 2 ? material.stiffness(a, i, b, j) : 0;
                                 }),
        material);
}

template <int dim>
Material<3> in_space(const Material<dim> &material) {
  return with_dimension<3>(material);
}

/// The acoustic material of a fluid, and any other as it is.
Material<3> as_solved(const Material<3> &material);

/// A material as it was before it was turned.
inline Material<3> unturned(const Material<3> &material) {
  return MaterialAccess::rotated(material, MaterialAccess::axes_of(material).transpose());
}

/// What gives a body the energies that `material` gives its image under a map with this gradient.
/// The components of the field stay those of space.
Material<3> pulled_back(const Material<3> &material, const Mat3 &gradient);

/// C with rows 3 a + i and columns 3 b + j.
RealMatrix stiffness_matrix(const Material<3> &material);

/// n . C . n
RealMatrix normal_stiffness(const Material<3> &material, const Vec3 &normal);

/// The plane waves along a unit vector: ascending speeds, and polarizations.
Eigenpairs<RealMatrix> plane_waves(const Material<3> &material, const Vec3 &direction);

/// sqrt(rho n . C . n), which relates traction to velocity in an outgoing wave.
RealMatrix impedance(const Material<3> &material, const Vec3 &normal);

/// 2 for one from in_space() of the plane.
inline unsigned dimension_of(const Material<3> &material) {
  return material.n_components() < 3 && material.stiffness(0, 2, 0, 2) == 0 ? 2 : 3;
}

bool is_isotropic(const Material<3> &material, unsigned dim);
inline bool is_isotropic(const Material<3> &material) {
  return is_isotropic(material, dimension_of(material));
}

bool are_same(const Material<3> &first, const Material<3> &second);

/// Whether C is a definite scalar law, or has the symmetries of elasticity.
bool is_acoustic_or_elastic(const Material<3> &material, unsigned dim);

/// The least and greatest speed of plane wave number `wave` (0 is the slowest) over directions.
std::pair<double, double> speed_range(const Material<3> &material, unsigned wave, unsigned dim = 3);

/// The least and the greatest speed of a material's waves.
std::pair<double, double> extreme_speeds(const Material<3> &material);

/// As extreme_speeds(), but quicker, and for an anisotropic material within a few percent.
std::pair<double, double> rough_speeds(const Material<3> &material, unsigned dim);
inline std::pair<double, double> rough_speeds(const Material<3> &material) {
  return rough_speeds(material, dimension_of(material));
}

Vec3 circle_point(std::size_t i, std::size_t n);

/// Point i of n that cover the unit sphere evenly, on Fibonacci's spiral.
Vec3 sphere_point(std::size_t i, std::size_t n);

/// The material in one cell.
struct CellMaterial {
  Material<3> mean;
  /// At the points of the method's stiffness rule; empty if the material is constant. In a
  /// curved cell they are pulled back to the straight one.
  std::vector<Material<3>> samples;
};

} // namespace tetwave::internal
