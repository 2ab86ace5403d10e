#include "waves/equation/pml_profile.h"

#include <numeric>

namespace tetwave::internal {

namespace {

/// Decays that grow from sheet to sheet. A `strain` of 1 is about the most that the element takes
/// without a reflection of its own.
std::vector<double> strained_decays(unsigned degree, unsigned n_sheets, double strain) {
  const double first = degree == 1 ? 0.001 : 0.3 * (degree - 1);
  const double growth = degree == 1 ? 0.1 : 0.27 * degree;
  std::vector<double> decays{strain * first};
  while (decays.size() < n_sheets)
    decays.push_back(decays.back() * (1 + strain * growth));
  for (unsigned k = 0; k < n_sheets && degree == 1; ++k)
    decays[k] *= 2 * k + 1;
  return decays;
}

bool falls_short(const std::vector<double> &decays, double total) {
  return std::accumulate(decays.begin(), decays.end(), 0.0) < total;
}

} // namespace

unsigned sheets_for_decay(unsigned degree, double total, double strain) {
  unsigned count = 1;
  while (falls_short(strained_decays(degree, count, strain), total))
    ++count;
  return count;
}

std::vector<double> decays_by_sheet(unsigned degree, double total, unsigned n_sheets) {
  double low = 0;
  double high = 1000;
  for (unsigned k = 0; k < 40; ++k) {
    const double middle = (low + high) / 2;
    (falls_short(strained_decays(degree, n_sheets, middle), total) ? low : high) = middle;
  }
  return strained_decays(degree, n_sheets, high);
}

double PmlTask::total_decay() const {
  return speed_ratio * std::log(1 / reflection) / (2 * cosine);
}

unsigned PmlTask::n_sheets() const {
  // What the cells reflect goes about with the fifth power of the strain.
  return std::max(sheets_for_decay(degree, total_decay(), 1.3 * std::pow(reflection / 5e-4, 0.2)),
                  2U);
}

std::vector<PmlSheet> PmlTask::sheets(unsigned count) const {
  // Damping reflects, above all at grazing angles. So where it may, it starts only where the
  // fastest wave has decayed by this exponent.
  const double undamped = hazards.are_grave() ? 0 : 2;
  const double throughout = (hazards.are_grave() ? 0.1 : 0) + 3 * hazards.backward;
  std::vector<PmlSheet> all;
  double before = 0;
  for (const double decay : decays_by_sheet(degree, total_decay(), count)) {
    all.push_back({decay, throughout + 0.05 * std::clamp(before - undamped, 0.0, 4.0)});
    before += decay / speed_ratio;
  }
  return all;
}

double PmlTask::shift_per_rate() const {
  // Where hazards are grave, the same shift also holds down guided modes, whatever the degree.
  const double weight = hazards.are_grave() ? 1 : std::min(std::pow(degree / 5.0, 4), 1.0);
  return 0.008 * weight * std::pow(std::min(hazards.speed_ratio, 5.0), 2);
}

void PmlHazards::add(const Material<3> &material, double slow, double fast) {
  if (material.n_components() == 1 || material.is_fluid())
    return;
  slowest = std::min(slowest, slow);
  fastest = std::max(fastest, fast);
  slowest_of_hardest = std::max(slowest_of_hardest, slow);
  speed_ratio = std::max(speed_ratio, fast / slow);
}

bool PmlHazards::guides() const {
  return fastest > 0 && (is_between_walls || fastest > std::max(5.5, 1.1 * speed_ratio) * slowest);
}

bool PmlHazards::leaks_slowly() const {
  return slowest_of_hardest > 1.2 * slowest && (room < 2 || speed_ratio > 2.5);
}

bool PmlHazards::are_grave() const {
  return guides() || leaks_slowly() || backward > 1e-3 || speed_ratio > 3.2;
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
