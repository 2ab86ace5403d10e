#include "app/output/direction_map.h"

#include "base/simplex.h"

#include <fmt/format.h>

namespace tetwave::app {
namespace {

constexpr double full_turn = 2 * internal::pi;

/// A colour of the viridis scale, for a value from 0 to 1.
std::string shade(double value) {
  constexpr std::array<std::array<double, 3>, 5> stops{
      {{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}};
  const double position = std::clamp(value, 0.0, 0.9999) * 4;
  const auto k = static_cast<std::size_t>(position);
  std::string colour = "#";
  for (unsigned c = 0; c < 3; ++c)
    colour += fmt::format("{:02x}", std::lround(stops[k][c] + (position - std::floor(position)) *
                                                                  (stops[k + 1][c] - stops[k][c])));
  return colour;
}

} // namespace

DirectionMap::DirectionMap() {
  constexpr int n_rings = 9;
  for (int ring = 0; ring < n_rings; ++ring)
    for (int i = 0, n = 4 * (2 * ring + 1); i < n; ++i)
      patches.push_back({1.0 * ring / n_rings, (ring + 1.0) / n_rings, full_turn * i / n,
                         full_turn * (i + 1) / n});
}

std::array<double, 3> DirectionMap::Patch::direction() const {
  const double z = 1 - std::pow((inner + outer) / 2, 2);
  const double radius = std::sqrt(1 - z * z);
  return {radius * std::cos((from + to) / 2), radius * std::sin((from + to) / 2), z};
}

Figure DirectionMap::draw(const std::string &name) const {
  constexpr double radius = 185;
  constexpr double centre_x = 300;
  constexpr double centre_y = 250;
  const auto at = [&](double r, double angle) {
    return fmt::format("{:.1f} {:.1f}", centre_x + radius * r * std::cos(angle),
                       centre_y - radius * r * std::sin(angle));
  };
  double largest = std::numeric_limits<double>::min();
  for (const Patch &patch : patches)
    largest = std::max(largest, patch.value);
  std::string svg;
  for (const Patch &p : patches)
    svg +=
        fmt::format("<path d=\"M{0}L{1}A{2:.1f} {2:.1f} 0 0 0 {3}L{4}A{5:.1f} {5:.1f} 0 0 1 {0}\" "
                    "fill=\"{6}\" stroke=\"{6}\"/>\n",
                    at(p.inner, p.from), at(p.outer, p.from), radius * p.outer, at(p.outer, p.to),
                    at(p.inner, p.to), radius * p.inner, shade(p.value / largest));
  for (int i = 0; i < 60; ++i)
    svg += fmt::format("<rect x=\"580\" y=\"{}\" width=\"20\" height=\"6\" fill=\"{}\"/>\n",
                       395 - 5 * i, shade(i / 59.0));
  for (int i = 0; i <= 4; ++i)
    svg += label_at(608, 404 - 75 * i, fmt::format("{:.2g}", largest * i / 4), "start");
  return framed(name, title, 470,
                svg + label_at(centre_x + radius + 8, centre_y + 4, "+x", "start") +
                    label_at(centre_x, centre_y - radius - 8, "+y", "middle") +
                    label_at(centre_x, 458,
                             "Equal-area view of the directions; +z is at the centre.", "middle"));
}

} // namespace tetwave::app
