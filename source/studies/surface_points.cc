#include "studies/surface_points.h"

#include "base/errors.h"
#include "simulation/setup/regions.h"
#include "space/heights.h"

namespace tetwave::internal {

namespace {

struct Point {
  Coordinates<3> *place;
  /// Whether on a sea floor it needs the water too.
  bool is_of_pressure;
  std::uint32_t layer = 0;
  /// Whether it lies on the lower, and on the upper surface of its layer, and a fluid is beyond.
  std::array<bool, 2> is_on_floor = {};
};

std::vector<Point> points_of(SimulationSetup<3> &setup) {
  std::vector<Point> points;
  for (Source<3> &source : setup.sources)
    if (!source.is_part && !source.is_plane_wave())
      points.push_back({&source.position, source.pressure != 0});
  const bool has_pressure =
      std::count(setup.quantities.begin(), setup.quantities.end(), Quantity::pressure) > 0;
  for (Receiver<3> &receiver : setup.receivers) {
    points.push_back({&receiver.position, has_pressure});
    for (Coordinates<3> &corner : receiver.gauge)
      points.push_back({&corner, false});
  }
  return points;
}

} // namespace

std::vector<std::string> keep_points_in_their_layers(const Layers &layers, const MeshPart &part,
                                                     SimulationSetup<3> &setup) {
  std::vector<bool> is_fluid;
  for (const MaterialRegion<3> &region : materials_by_region(part.cell_tags, setup.materials))
    is_fluid.push_back(
        region.at(to_coordinates(layers.point(is_fluid.size(), Vec3::Constant(0.5)))).is_fluid());
  const unsigned up = layers.up();
  const double height = (layers.upper - layers.lower)[up];
  // The layer beyond the lower (0) or upper surface of another; not under size() if there is none.
  const auto beyond = [&](std::uint32_t layer, unsigned end, const Vec3 &x) {
    do
      layer += 2 * end - 1;
    while (layer < layers.size() && !layers.is_present(layer, x));
    return layer;
  };

  std::vector<Point> points;
  std::vector<Vec3> places;
  std::vector<std::uint32_t> regions;
  for (Point point : points_of(setup)) {
    const Vec3 x = to_vec3(*point.place);
    if (!x.allFinite())
      continue;
    const auto [layer, fractions] = layers.find(x);
    // The elevations of stations are rounded.
    if ((layers.point(layer, fractions) - x).norm() > 1e-4 * height)
      continue;
    point.layer = layer;
    for (const unsigned end : {0U, 1U})
      if (const std::uint32_t other = beyond(layer, end, x);
          other < layers.size() && is_fluid[other] != is_fluid[layer] &&
          std::abs(layers.point(layer, {fractions[0], fractions[1], 1.0 * end})[up] - x[up]) <
              1e-6 * height) {
        point.layer = is_fluid[layer] ? other : layer;
        point.is_on_floor[is_fluid[layer] ? 1 - end : end] = true;
      }
    points.push_back(point);
    places.push_back(x);
    regions.push_back(point.layer);
  }

  std::size_t n_moved = 0;
  double farthest = 0;
  for (const unsigned end : {0U, 1U}) {
    const auto heights = face_heights(part, places, end == 1, regions);
    const auto outermost = layers.pinches() ? face_heights(part, places, end == 1) : heights;
    const double outward = 2.0 * end - 1;
    for (std::size_t k = 0; k < points.size(); ++k) {
      const Point &point = points[k];
      const std::uint32_t other = beyond(point.layer, end, places[k]);
      const bool is_outer = other >= layers.size();
      const double past =
          outward * (places[k][up] - (is_outer ? outermost : heights)[k].value_or(places[k][up]));
      if ((!is_outer && is_fluid[other] == is_fluid[point.layer]) ||
          (point.is_on_floor[end] && point.is_of_pressure ? std::abs(past) : past) < 1e-9 * height)
        continue;
      // On the interface itself a point belongs to the solid.
      const double hair = !is_outer && is_fluid[point.layer] ? 1e-6 * height : 0;
      (*point.place)[up] -= outward * (past + hair);
      farthest = std::max(farthest, std::abs(past));
      ++n_moved;
    }
  }
  if (n_moved == 0)
    return {};
  return {
      fmt::format("The mesh's flat faces pass {} of the sources and receivers on the wrong side. "
                  "Those are moved along {} to the faces, by up to {:.3g}.",
                  n_moved, "xyz"[up], farthest)};
}

} // namespace tetwave::internal
