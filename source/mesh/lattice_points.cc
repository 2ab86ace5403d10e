#include "mesh/lattice_points.h"

namespace tetwave::internal {
namespace {

constexpr double match_tolerance = 1e-8;

double oblique_position(const Vec3 &x) {
  return 0.3183098861 * x[0] + 0.4342944819 * x[1] + 0.2360679775 * x[2];
}

} // namespace

std::pair<Vec3, Shift> LatticePoints::wrap(const Vec3 &point) const {
  // The seam lies a little before the cell's faces, where no ordinary point is.
  constexpr double seam = 3.7e-7;
  const Vec3 fractions = to_fractions * point;
  Shift shift{};
  for (unsigned d = 0; d < 3; ++d)
    shift[d] = periodic[d] ? static_cast<int>(std::floor(fractions[d] + seam)) : 0;
  return {fractions - to_vec3(shift), shift};
}

std::optional<LatticePoints::Image> LatticePoints::find(const Vec3 &point) const {
  const auto [wrapped, shift] = wrap(point);
  const double position = oblique_position(wrapped);
  for (auto entry = classes.lower_bound(position - match_tolerance);
       entry != classes.end() && entry->first <= position + match_tolerance; ++entry)
    if ((entry->second.first - wrapped).norm() < match_tolerance)
      return Image{entry->second.second, shift};
  return std::nullopt;
}

LatticePoints::Image LatticePoints::insert(const Vec3 &point) {
  if (const std::optional<Image> known = find(point))
    return *known;
  const auto [wrapped, shift] = wrap(point);
  const auto index = static_cast<unsigned>(classes.size());
  classes.emplace(oblique_position(wrapped), std::pair{wrapped, index});
  return {index, shift};
}

} // namespace tetwave::internal
