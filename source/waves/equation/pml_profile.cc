#include "waves/equation/pml_profile.h"

#include <numeric>

namespace tetwave::internal {

namespace {

/// The exponent by which the fastest wave decays across the layer. At 80 degrees, what comes back
/// is exp(-2 cos(80) total).
constexpr double total_decay = 15;

/// An element follows a decay per cell that grows with its degree. Deeper cells may have more,
/// since little of what they reflect gets out. `strain` is 1 for what suits the element.
std::vector<double> series(unsigned degree, unsigned n_layers, double strain) {
  const double first = degree == 1 ? 0.001 : 0.3 * (degree - 1);
  const double growth = degree == 1 ? 0.1 : 0.27 * degree;
  std::vector<double> decays{strain * first};
  while (decays.size() < n_layers)
    decays.push_back(decays.back() * (1 + strain * growth));
  // Linear elements reflect in proportion to a jump in the decay, so theirs starts as a ramp.
  for (unsigned k = 0; k < n_layers && degree == 1; ++k)
    decays[k] *= 2 * k + 1;
  return decays;
}

double sum_of(const std::vector<double> &values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

} // namespace

unsigned wanted_pml_layers(unsigned degree, double speed_ratio) {
  unsigned n = 3;
  while (sum_of(series(degree, n, 1)) < total_decay * speed_ratio)
    ++n;
  return n;
}

PmlThickness pml_thickness(unsigned degree, const PmlLengths &lengths) {
  // Such cells reflect a few thousandths.
  const double for_the_waves = 0.85 * std::pow(degree / 4.0, 1.5) * lengths.shortest_wave;
  // Prisms resolve waves worse than the cells beside them, so they are thinner where the step
  // allows.
  const double wished =
      std::clamp(0.6 * for_the_waves, 0.6 * lengths.like_the_side, lengths.like_the_side);
  const double at_no_cost = std::max(lengths.for_the_step, std::min(lengths.for_the_width, wished));
  // Where the mesh is finer in a slow material, layers that suit the fast one's step reflect.
  const double fine = std::max(2.2 * lengths.of_slow_cells, for_the_waves);
  const bool is_too_thick = at_no_cost > 1.25 * fine;
  // A quarter less reflects a third as much, which is worth up to a tenth of the step.
  const double at_little_cost = std::max(0.82 * lengths.for_the_step, 0.75 * fine);
  return {std::min(is_too_thick ? fine : at_no_cost, at_little_cost),
          is_too_thick ? lengths.for_the_step / fine : 1};
}

std::vector<double> pml_decays(unsigned degree, double speed_ratio, unsigned n_layers) {
  double low = 0;
  double high = 1000;
  for (unsigned k = 0; k < 40; ++k) {
    const double middle = (low + high) / 2;
    (sum_of(series(degree, n_layers, middle)) < total_decay * speed_ratio ? low : high) = middle;
  }
  return series(degree, n_layers, high);
}

void PmlDamping::add(const Material<3> &material, double slow, double fast) {
  if (material.n_components() == 1 || material.is_fluid())
    return;
  slowest = std::min(slowest, slow);
  fastest = std::max(fastest, fast);
  speed_ratio = std::max(speed_ratio, fast / slow);
}

bool PmlDamping::guides() const {
  return fastest > 0 && (is_between_walls || fastest > std::max(5.5, 1.1 * speed_ratio) * slowest);
}

bool PmlDamping::is_urgent() const {
  return guides() || backward > 1e-3 || speed_ratio > 3.2;
}

double PmlDamping::share(double decay) const {
  return (guides() ? 0.08 : 0) + 3 * backward + 0.05 * std::min(decay, 4.0);
}

double backward_share(const Material<3> &material, const Vec3 &normal, unsigned dim) {
  if (is_isotropic(material, dim))
    return 0;
  constexpr std::size_t n_directions = 1000;
  const RealMatrix stiffness = stiffness_matrix(material);
  double worst = 0;
  for (std::size_t k = 0; k < n_directions; ++k) {
    const Vec3 way = (dim == 3 ? sphere_point : circle_point)(k, 2 * n_directions);
    const auto [speeds, polarizations] = plane_waves(material, way);
    const RealMatrix mixed =
        RealMatrix::NullaryExpr(speeds.size(), speeds.size(), [&](Index a, Index b) {
          return normal.dot(stiffness.block<3, 3>(3 * a, 3 * b) * way);
        });
    for (Index wave = 0; wave < speeds.size(); ++wave)
      worst = std::max(worst,
                       -way.dot(normal) *
                           polarizations.col(wave).dot(mixed.lazyProduct(polarizations.col(wave))) /
                           (material.inertia() * speeds(wave) * speeds(wave)));
  }
  return worst;
}

} // namespace tetwave::internal
