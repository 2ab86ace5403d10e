#include "mesh/layers.h"

#include "base/errors.h"

#include <numeric>

namespace tetwave::internal {

Layers::Layers(const LayeredBox<3> &box, const std::vector<double> &seams)
    : lower(to_vec3(box.lower)), upper(to_vec3(box.upper)), periodic(box.periodic),
      surfaces(box.interfaces) {
  require_box(lower, upper);
  constexpr std::size_t max_interfaces = 1000;
  if (surfaces.size() > max_interfaces || std::count(surfaces.begin(), surfaces.end(), nullptr) > 0)
    reject("Interfaces: there may be {}, and none may be empty", max_interfaces);
  const Coordinates<2> middle{(lower[0] + upper[0]) / 2, (lower[1] + upper[1]) / 2};
  for (const LayeredBox<3>::Surface &surface : surfaces)
    if (!std::isfinite(surface(middle)))
      reject("Interfaces: one is not finite at ({:g})", fmt::join(middle, ", "));
  std::sort(surfaces.begin(), surfaces.end(),
            [&](const auto &a, const auto &b) { return a(middle) < b(middle); });
  surfaces.insert(surfaces.begin(), LayeredBox<3>::flat(lower[2]));
  surfaces.push_back(LayeredBox<3>::flat(upper[2]));
  if (box.topography)
    (box.topography(middle) < (lower[2] + upper[2]) / 2 ? surfaces.front() : surfaces.back()) =
        box.topography;
  tags.resize(size());
  std::iota(tags.begin(), tags.end(), 1);
  for (const double z : seams) {
    const unsigned layer = find({middle[0], middle[1], z}).first;
    surfaces.insert(surfaces.begin() + layer + 1, LayeredBox<3>::flat(z));
    tags.insert(tags.begin() + layer, int{tags[layer]});
  }

  constexpr unsigned n = 33;
  mean_thicknesses.resize(size());
  greatest_thicknesses.resize(size());
  for (unsigned layer = 0; layer < size(); ++layer)
    for (unsigned j = 0; j < n; ++j)
      for (unsigned i = 0; i < n; ++i) {
        const Vec3 x = point(layer, Vec3(i, j, 0) / (n - 1));
        const auto [low, high] = bounds(layer, x[0], x[1]);
        is_flat = is_flat && std::pair(low, high) == bounds(layer, middle[0], middle[1]);
        mean_thicknesses[layer] += (high - low) / (n * n);
        greatest_thicknesses[layer] = std::max(greatest_thicknesses[layer], high - low);
      }
  if ((!is_flat && periodic != std::array<bool, 3>{}) || (periodic[2] && size() > 1))
    reject("Periodic: a periodic box must have flat surfaces, and one that is periodic in z no "
           "Interfaces");
}

std::pair<double, double> Layers::bounds(unsigned layer, double x, double y) const {
  const double low = surfaces[layer]({x, y});
  const double high = surfaces[layer + 1]({x, y});
  if (!(high - low > 1e-7 * (upper - lower).maxCoeff()) && high - low == (upper - lower)[2])
    reject("the box is {:.3g} times as long as it is high, past the limit of 1e7",
           (upper - lower).maxCoeff() / (high - low));
  if (!(high - low > 1e-7 * (upper - lower).maxCoeff()) || !std::isfinite(high - low))
    reject("layer {} has no thickness at x = {:g}, y = {:g}, where it goes from z = {:g} to {:g}; "
           "Interfaces must lie inside the Box, and must not touch or cross each other or the "
           "Topography",
           layer + 1, x, y, low, high);
  return {low, high};
}

Vec3 Layers::point(unsigned layer, const Vec3 &fractions) const {
  // Exact at both ends.
  const auto between = [](double a, double b, double share) {
    return share == 1 ? b : a + share * (b - a);
  };
  const double x = between(lower[0], upper[0], fractions[0]);
  const double y = between(lower[1], upper[1], fractions[1]);
  const auto [low, high] = bounds(layer, x, y);
  return {x, y, between(low, high, fractions[2])};
}

std::pair<unsigned, Vec3> Layers::find(const Vec3 &point) const {
  const Vec3 inside = point.cwiseMax(lower).cwiseMin(upper);
  unsigned layer = 0;
  while (layer + 1 < size() && point[2] > bounds(layer, inside[0], inside[1]).second)
    ++layer;
  const auto [low, high] = bounds(layer, inside[0], inside[1]);
  Vec3 fractions = (inside - lower).cwiseQuotient(upper - lower);
  fractions[2] = std::clamp((point[2] - low) / (high - low), 0.0, 1.0);
  return {layer, fractions};
}

TetMesh Layers::empty_mesh() const {
  TetMesh mesh;
  mesh.is_built_in = true;
  mesh.face_tags = box_side_tags();
  for (const int tag : tags)
    mesh.cell_tags.of_region.push_back({tag});
  return mesh;
}

void require_upright(const TetMesh &mesh) {
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    if (const Simplex cell = mesh.cell(c); cell.signed_volume() < 0 || cell.is_flat())
      reject("near ({:g}) a layer is too thin, or its surfaces too rough, for cells of this size; "
             "smooth them, or take smaller cells",
             fmt::join(to_coordinates(cell.centre()), ", "));
}

TetMesh make_bricks(const Layers &layers, const std::array<unsigned, 3> &subdivisions) {
  if (subdivisions[2] < layers.size())
    reject("Subdivisions: {} along z are fewer than the {} layers", subdivisions[2], layers.size());
  TetMesh mesh = make_box(Vec3::Zero(), Vec3(1, 1, subdivisions[2]), subdivisions);
  // Each further brick goes to the layer whose bricks are the thickest.
  std::vector<unsigned> firsts(layers.size(), 1);
  RealVector heights = Eigen::Map<const RealVector>(layers.mean_thicknesses.data(), layers.size());
  for (unsigned n = layers.size(); n < subdivisions[2]; ++n) {
    Index layer = 0;
    heights.maxCoeff(&layer);
    heights(layer) = layers.mean_thicknesses[layer] / ++firsts[layer];
  }
  firsts.insert(firsts.begin(), 0);
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  const auto layer_at = [&](double z) -> unsigned {
    return std::upper_bound(firsts.begin(), firsts.end() - 1, z) - firsts.begin() - 1;
  };
  mesh.cell_tags = layers.empty_mesh().cell_tags;
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    mesh.cell_regions[c] = layer_at(mesh.cell(c).centre()[2]);
  for (Vec3 &x : mesh.vertices) {
    const double z = std::round(x[2]);
    const unsigned layer = layer_at(z);
    x = layers.point(layer,
                     {x[0], x[1], (z - firsts[layer]) / (firsts[layer + 1] - firsts[layer])});
  }
  require_upright(mesh);
  return mesh;
}

} // namespace tetwave::internal
