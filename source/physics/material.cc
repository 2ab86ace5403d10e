#include <tetwave/physics/material.h>

#include "base/errors.h"
#include "physics/material_tensors.h"

namespace tetwave {
using namespace internal;
namespace {

/// Beyond this range products of coefficients could overflow.
void require_physical(std::string_view name, double value) {
  require_positive(name, value);
  if (value < 1e-30 || value > 1e30)
    reject("{} must lie between 1e-30 and 1e30, but is {}", name, value);
}

/// The smallest eigenvalue over the largest.
double definiteness(const RealMatrix &stiffness) {
  if (!stiffness.allFinite() || !(stiffness.norm() > 0) || stiffness.norm() > 1e100)
    reject("Stiffness must be finite and not zero");
  const RealVector values = eigenpairs(stiffness).values;
  return values(0) / values.cwiseAbs().maxCoeff();
}

/// Evens out what rounding to six digits leaves, and refuses more.
template <typename Matrix>
void make_symmetric(std::size_t n, Matrix &c) {
  double largest = 0;
  for (std::size_t k = 0; k < n * n; ++k)
    largest = std::max(largest, std::abs(c[k / n][k % n]));
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = i + 1; j < n; ++j) {
      const double difference = std::abs(c[i][j] - c[j][i]);
      if (difference > 1e-5 * largest)
        reject("Stiffness must be a symmetric matrix, but C{0}{1} is {2} and C{1}{0} is {3}", i + 1,
               j + 1, c[i][j], c[j][i]);
      // Smaller differences do no harm, and the fingerprints of checkpoints hold them.
      if (difference > 1e-11 * largest)
        c[i][j] = c[j][i] = (c[i][j] + c[j][i]) / 2;
    }
}

template <typename Matrix>
bool is_definite(const Matrix &stiffness) {
  RealMatrix matrix(stiffness.size(), stiffness.size());
  for (unsigned i = 0; i < stiffness.size(); ++i)
    for (unsigned j = 0; j < stiffness.size(); ++j)
      matrix(i, j) = stiffness[i][j];
  return definiteness(matrix) > 1e-12;
}

template <int dim>
typename Material<dim>::VoigtMatrix transverse_stiffness(double c11, double c33, double c13,
                                                         double c44, double c66) {
  [[maybe_unused]] const double c12 = c11 - 2 * c66;
  if constexpr (dim == 2)
    return {{{c11, c13, 0}, {c13, c33, 0}, {0, 0, c44}}};
  else
    return {{{c11, c12, c13, 0, 0, 0},
             {c12, c11, c13, 0, 0, 0},
             {c13, c13, c33, 0, 0, 0},
             {0, 0, 0, c44, 0, 0},
             {0, 0, 0, 0, c44, 0},
             {0, 0, 0, 0, 0, c66}}};
}

void check_elastic(double density, double p_speed, double s_speed) {
  require_physical("Density", density);
  require_physical("P wave speed", p_speed);
  require_physical("S wave speed", s_speed);
  if (3 * p_speed * p_speed <= 4 * s_speed * s_speed)
    reject("P wave speed ({}) must exceed 1.155 times S wave speed ({}), or the bulk modulus is "
           "not positive",
           p_speed, s_speed);
  if (p_speed > 1e4 * s_speed)
    reject("P wave speed ({}) may be at most 10000 times S wave speed ({})", p_speed, s_speed);
}

} // namespace

template <int dim>
Material<dim>::Material(unsigned n_components, double inertia)
    : components(n_components), rho(inertia) {}

template <int dim>
Material<dim> Material<dim>::acoustic(double density, double speed) {
  require_physical("Density", density);
  require_physical("P wave speed", speed);
  Material material(1, 1 / (density * speed * speed));
  for (unsigned i = 0; i < dim; ++i)
    material.c[i][i] = 1 / density;
  return material;
}

template <int dim>
Material<dim> Material<dim>::from_voigt(double density, const VoigtMatrix &stiffness) {
  const auto voigt = [](unsigned pair) {
    return pair / dim == pair % dim ? pair / dim : 3 * (dim - 1) - pair / dim - pair % dim;
  };
  Material material(dim, density);
  for (unsigned row = 0; row < dim * dim; ++row)
    for (unsigned column = 0; column < dim * dim; ++column)
      material.c[row][column] = stiffness[voigt(row)][voigt(column)];
  return material;
}

template <int dim>
Material<dim> Material<dim>::elastic(double density, double p_speed, double s_speed) {
  check_elastic(density, p_speed, s_speed);
  const double modulus = density * p_speed * p_speed;
  const double mu = density * s_speed * s_speed;
  return from_voigt(density, transverse_stiffness<dim>(modulus, modulus, modulus - 2 * mu, mu, mu));
}

template <int dim>
Material<dim> Material<dim>::fluid(double density, double speed) {
  require_physical("Density", density);
  require_physical("P wave speed", speed);
  const double modulus = density * speed * speed;
  Material material =
      from_voigt(density, transverse_stiffness<dim>(modulus, modulus, modulus, 0, 0));
  material.flows = true;
  return material;
}

template <int dim>
Material<dim> Material<dim>::vti(double density, double p_speed, double s_speed, double epsilon,
                                 double delta, double gamma) {
  check_elastic(density, p_speed, s_speed);
  const double c33 = density * p_speed * p_speed;
  const double c44 = density * s_speed * s_speed;
  const double square = (c33 - c44) * (c33 - c44 + 2 * delta * c33); // (c13 + c44)^2
  const VoigtMatrix stiffness = transverse_stiffness<dim>(
      c33 * (1 + 2 * epsilon), c33, std::sqrt(std::abs(square)) - c44, c44, c44 * (1 + 2 * gamma));
  if (!(square >= 0) || !is_definite(stiffness))
    reject("Thomsen epsilon {}, delta {} and gamma {} give no positive definite stiffness", epsilon,
           delta, gamma);
  return from_voigt(density, stiffness);
}

template <int dim>
Material<dim> Material<dim>::anisotropic(double density, const VoigtMatrix &stiffness) {
  require_physical("Density", density);
  VoigtMatrix symmetric = stiffness;
  make_symmetric(symmetric.size(), symmetric);
  if (!is_definite(symmetric))
    reject("Stiffness must be positive definite");
  return from_voigt(density, symmetric);
}

template <int dim>
Material<dim> Material<dim>::general(unsigned n_components, double inertia,
                                     const std::vector<double> &stiffness) {
  require_positive("the inertia", inertia);
  const std::size_t n = std::size_t{dim} * n_components;
  if (n_components < 1 || n_components > dim || stiffness.size() != n * n)
    reject(
        "a material has 1 to {0} components and ({0} * components)^2 coefficients, not {1} and {2}",
        dim, n_components, stiffness.size());
  Material material(n_components, inertia);
  for (std::size_t k = 0; k < n * n; ++k)
    material.c[k / n][k % n] = stiffness[k];
  make_symmetric(n, material.c);
  if (definiteness(stiffness_matrix(in_space(material))) < -1e-12)
    reject("Stiffness must be positive semi-definite");
  return material;
}

template <int dim>
Material<dim> Material<dim>::turned(double tilt, double azimuth, double twist) const {
  if (!std::isfinite(tilt + azimuth + twist))
    reject("Tilt, Azimuth and Twist must be finite");
  if (dim == 2 && (azimuth != 0 || twist != 0))
    reject("{} has no meaning in two dimensions", azimuth != 0 ? "Azimuth" : "Twist");
  const auto about = [](const Vec3 &axis, double degrees) -> Mat3 {
    return Eigen::AngleAxisd(pi / 180 * degrees, axis).matrix();
  };
  Mat3 rotation = dim == 2 ? about(Vec3::UnitZ(), -tilt)
                           : Mat3(about(Vec3::UnitZ(), azimuth) * about(Vec3::UnitY(), tilt) *
                                  about(Vec3::UnitZ(), twist));
  rotation(2, 2) = dim == 2 ? 1 : rotation(2, 2);
  return with_dimension<dim>(MaterialAccess::rotated(in_space(*this), rotation));
}

template <int dim>
std::vector<double> Material<dim>::speeds(const Coordinates<dim> &direction) const {
  require_positive("the length of a direction", to_vec3(direction).norm());
  const RealVector values = plane_waves(in_space(*this), to_vec3(direction).normalized()).values;
  return {values.begin(), values.end()};
}

template class Material<2>;
template class Material<3>;

} // namespace tetwave
