#pragma once

#include <tetwave/base/types.h>

#include <vector>

namespace tetwave {

namespace internal {
struct MaterialAccess;
}

/// The coefficients of rho u'' = div(C : grad u) + f at one point.
///
/// Sound and elastic waves obey this one equation, with one component or `dim`, so the forms, the
/// analysis and the solver take either. Any consistent units will do. In 2-D the strain is plane,
/// and y is the vertical. An unphysical material is an InputError.
///
/// @code
/// const auto water = tetwave::Material<3>::acoustic(1000, 1500);
/// const auto rock = tetwave::Material<3>::elastic(2700, 6000, 3464);
/// @endcode
template <int dim>
class Material {
public:
  /// Stress from strain, in the order xx, yy, zz, yz, xz, xy; in 2-D xx, yy, xy.
  using VoigtMatrix = std::array<std::array<double, dim == 3 ? 6 : 3>, dim == 3 ? 6 : 3>;

  /// A material that carries sound. u is the pressure, rho = 1 / (density speed^2) and
  /// C = I / density.
  static Material acoustic(double density, double speed);

  /// An isotropic solid. u is the displacement, as in the other elastic materials.
  static Material elastic(double density, double p_speed, double s_speed);

  /// A fluid among elastic materials. Simulation and WaveStepper take it, with a mass-lumped
  /// element.
  static Material fluid(double density, double speed);

  /// Transversely isotropic about the vertical, from the vertical speeds and Thomsen's parameters.
  static Material vti(double density, double p_speed, double s_speed, double epsilon, double delta,
                      double gamma);

  /// A solid with any symmetric, positive definite stiffness.
  static Material anisotropic(double density, const VoigtMatrix &stiffness);

  /// Any symmetric positive semi-definite C for one to `dim` components, row by row in the
  /// indices (a, i) and (b, j) of stiffness(). WaveOperator takes those with one component and a
  /// definite C, which is an anisotropic scalar law.
  static Material general(unsigned n_components, double inertia,
                          const std::vector<double> &stiffness);

  /// The material turned in space, by angles in degrees. It is twisted about its vertical, then
  /// that axis is tilted towards x, and then all is turned about z from x towards y. In 2-D there
  /// is only the tilt. Its quality factors stay those of waves along its own vertical.
  Material turned(double tilt, double azimuth = 0, double twist = 0) const;

  /// The components of u: 1 for an acoustic material, and `dim` for an elastic one.
  unsigned n_components() const { return components; }

  /// Whether fluid() has made it.
  bool is_fluid() const { return flows; }

  /// The coefficient rho.
  double inertia() const { return rho; }

  /// The energy is the sum of d_i u_a stiffness(a, i, b, j) d_j u_b / 2.
  double stiffness(unsigned a, unsigned i, unsigned b, unsigned j) const {
    return c[dim * a + i][dim * b + j];
  }

  /// The speeds of plane waves along a direction, slowest first, from Christoffel's equation.
  std::vector<double> speeds(const Coordinates<dim> &direction) const;

private:
  friend struct internal::MaterialAccess;

  Material(unsigned n_components, double inertia);
  static Material from_voigt(double density, const VoigtMatrix &stiffness);

  unsigned components;
  bool flows = false;
  double rho;
  std::array<std::array<double, std::size_t{dim} * dim>, std::size_t{dim} * dim> c{};
  /// The rotation by which it has been turned, by columns.
  std::array<double, 9> axes{1, 0, 0, 0, 1, 0, 0, 0, 1};
};

} // namespace tetwave
