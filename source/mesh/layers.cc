#include "mesh/layers.h"

#include "base/errors.h"

#include <numeric>

namespace tetwave::internal {

AnyBox::AnyBox(const LayeredBox<2> &box)
    : LayeredBox<3>{with_dimension<3>(box.lower), with_dimension<3>(box.upper)}, dim(2) {
  const auto widened = [](const LayeredBox<2>::Surface &line) {
    return line ? Surface([line](const Coordinates<2> &x) { return line({x[0]}); }) : Surface();
  };
  std::transform(box.interfaces.begin(), box.interfaces.end(), std::back_inserter(interfaces),
                 widened);
  topography = widened(box.topography);
  periodic = {box.periodic[0], box.periodic[1], false};
}

Layers::Layers(const AnyBox &box, const std::vector<double> &seams)
    : dim(box.dim), lower(to_vec3(box.lower)), upper(to_vec3(box.upper)), periodic(box.periodic),
      surfaces(box.interfaces) {
  require_box(lower, upper, dim);
  constexpr std::size_t max_interfaces = 1000;
  if (surfaces.size() > max_interfaces || std::count(surfaces.begin(), surfaces.end(), nullptr) > 0)
    reject("Interfaces: there may be {}, and none may be empty", max_interfaces);
  const Vec3 centre = (lower + upper) / 2;
  const Coordinates<2> middle{centre[0], dim == 3 ? centre[1] : 0};
  for (const LayeredBox<3>::Surface &surface : surfaces)
    if (!std::isfinite(surface(middle)))
      reject("Interfaces: one is not finite at ({:g})",
             fmt::join(first_coordinates(centre, up()), ", "));
  std::sort(surfaces.begin(), surfaces.end(),
            [&](const auto &a, const auto &b) { return a(middle) < b(middle); });
  surfaces.insert(surfaces.begin(), LayeredBox<3>::flat(lower[up()]));
  surfaces.push_back(LayeredBox<3>::flat(upper[up()]));
  if (box.topography)
    (box.topography(middle) < centre[up()] ? surfaces.front() : surfaces.back()) = box.topography;
  tags.resize(size());
  std::iota(tags.begin(), tags.end(), 1);
  for (const double z : seams) {
    const unsigned layer = find(at_height(centre, z)).first;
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
        const auto [low, high] = bounds(layer, x);
        is_flat = is_flat && std::pair(low, high) == bounds(layer, centre);
        mean_thicknesses[layer] += (high - low) / (n * n);
        greatest_thicknesses[layer] = std::max(greatest_thicknesses[layer], high - low);
      }
  if ((!is_flat && periodic != std::array<bool, 3>{}) || (periodic[up()] && size() > 1))
    reject("Periodic: a periodic box must have flat surfaces, and one that is periodic in {} no "
           "Interfaces",
           "xyz"[up()]);
}

std::pair<double, double> Layers::bounds(unsigned layer, const Vec3 &x) const {
  const Coordinates<2> place{x[0], dim == 3 ? x[1] : 0};
  const double low = surfaces[layer](place);
  const double high = surfaces[layer + 1](place);
  if (!(high - low > 1e-7 * (upper - lower).maxCoeff()) && high - low == (upper - lower)[up()])
    reject("the box is {:.3g} times as long as it is high, past the limit of 1e7",
           (upper - lower).maxCoeff() / (high - low));
  if (!(high - low > 1e-7 * (upper - lower).maxCoeff()) || !std::isfinite(high - low))
    reject("layer {} has no thickness at x = {:g}{}, where it goes from {} = {:g} to {:g}; "
           "Interfaces must lie inside the Box, and must not touch or cross each other or the "
           "Topography",
           layer + 1, x[0], dim == 3 ? fmt::format(", y = {:g}", x[1]) : "", "xyz"[up()], low,
           high);
  return {low, high};
}

Vec3 Layers::point(unsigned layer, const Vec3 &fractions) const {
  // Exact at both ends.
  const auto between = [](double a, double b, double share) {
    return share == 1 ? b : a + share * (b - a);
  };
  const Vec3 x(between(lower[0], upper[0], fractions[0]), between(lower[1], upper[1], fractions[1]),
               0);
  const auto [low, high] = bounds(layer, x);
  return at_height(x, between(low, high, fractions[2]));
}

std::pair<unsigned, Vec3> Layers::find(const Vec3 &point) const {
  const Vec3 inside = point.cwiseMax(lower).cwiseMin(upper);
  unsigned layer = 0;
  while (layer + 1 < size() && point[up()] > bounds(layer, inside).second)
    ++layer;
  const auto [low, high] = bounds(layer, inside);
  Vec3 fractions = (inside - lower).cwiseQuotient(upper - lower);
  fractions[2] = std::clamp((point[up()] - low) / (high - low), 0.0, 1.0);
  return {layer, fractions};
}

TetMesh Layers::empty_mesh() const {
  TetMesh mesh;
  mesh.is_built_in = true;
  mesh.dim = dim;
  mesh.face_tags = box_side_tags(dim);
  for (const int tag : tags)
    mesh.cell_tags.of_region.push_back({tag});
  return mesh;
}

void require_upright(const TetMesh &mesh) {
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    if (const Simplex cell = mesh.cell(c); cell.signed_volume() < 0 || cell.is_flat())
      reject("near ({:g}) a layer is too thin, or its surfaces too rough, for cells of this size; "
             "smooth them, or take smaller cells",
             fmt::join(first_coordinates(cell.centre(), mesh.dim), ", "));
}

TetMesh make_bricks(const Layers &layers, const std::array<unsigned, 3> &subdivisions) {
  const unsigned up = layers.up();
  if (subdivisions[up] < layers.size())
    reject("Subdivisions: {} along {} are fewer than the {} layers", subdivisions[up], "xyz"[up],
           layers.size());
  TetMesh mesh = make_box(Vec3::Zero(), layers.at_height(Vec3(1, 1, 0), subdivisions[up]),
                          subdivisions, layers.dim);

  // Each further brick goes to the layer whose bricks are the thickest.
  std::vector<unsigned> firsts(layers.size(), 1);
  RealVector heights = Eigen::Map<const RealVector>(layers.mean_thicknesses.data(), layers.size());
  for (unsigned n = layers.size(); n < subdivisions[up]; ++n) {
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
    mesh.cell_regions[c] = layer_at(mesh.cell(c).centre()[up]);
  for (Vec3 &x : mesh.vertices) {
    const double z = std::round(x[up]);
    const unsigned layer = layer_at(z);
    x = layers.point(layer,
                     {x[0], x[1], (z - firsts[layer]) / (firsts[layer + 1] - firsts[layer])});
  }
  require_upright(mesh);
  return mesh;
}

} // namespace tetwave::internal
