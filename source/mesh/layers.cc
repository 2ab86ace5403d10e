#include "mesh/layers.h"

#include "base/errors.h"

#include "mesh/cutting.h"
#include <numeric>

namespace tetwave::internal {

namespace {

/// Surfaces are examined at so many points along each axis. The middle of the box is among them.
constexpr Index samples_along(unsigned dim) {
  return dim == 3 ? 65 : 2049;
}

} // namespace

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
    : dim(box.dim), lower(to_vec3(box.lower)), upper(to_vec3(box.upper)),
      periodic(box.periodic), surfaces{LayeredBox<3>::flat(lower[up()]),
                                       LayeredBox<3>::flat(upper[up()])} {
  require_box(lower, upper, dim);
  if (const double ratio = (upper - lower).maxCoeff() / (upper - lower)[up()]; ratio >= 1e7)
    reject("the box is {:.3g} times as long as it is high, past the limit of 1e7", ratio);
  constexpr std::size_t max_interfaces = 1000;
  if (box.interfaces.size() > max_interfaces ||
      std::count(box.interfaces.begin(), box.interfaces.end(), nullptr) > 0)
    reject("Interfaces: there may be {}, and none may be empty", max_interfaces);
  const Vec3 centre = (lower + upper) / 2;
  if (box.topography)
    surfaces[box.topography({centre[0], dim == 3 ? centre[1] : 0}) < centre[up()] ? 0 : 1] =
        box.topography;
  add_interfaces(box.interfaces);
  tags.resize(size());
  std::iota(tags.begin(), tags.end(), 1);
  for (const double z : seams) {
    const unsigned layer = find(at_height(centre, z)).first;
    surfaces.insert(surfaces.begin() + layer + 1, LayeredBox<3>::flat(z));
    tags.insert(tags.begin() + layer, int{tags[layer]});
  }
  measure();
  if (periodic != std::array<bool, 3>{})
    require_periodic();
}

RealVector Layers::samples_of(const LayeredBox<3>::Surface &surface) const {
  const Index n = samples_along(dim);
  return RealVector::NullaryExpr(dim == 3 ? n * n : n, [&](Index k) {
    const Eigen::Array2d shares =
        Eigen::Array2<Index>(k % n, k / n).cast<double>() / static_cast<double>(n - 1);
    const Eigen::Array2d x =
        (shares == 1)
            .select(upper.head<2>().array(),
                    lower.head<2>().array() + shares * (upper - lower).head<2>().array());
    const double z = surface({x[0], dim == 3 ? x[1] : 0});
    if (!std::isfinite(z))
      reject("Interfaces or Topography: one is not finite at ({:g})",
             fmt::join(x.begin(), x.begin() + up(), ", "));
    return z;
  });
}

void Layers::add_interfaces(const std::vector<LayeredBox<3>::Surface> &interfaces) {
  std::vector<RealVector> heights{samples_of(surfaces[0]), samples_of(surfaces[1])};
  const std::array ground{heights[0], heights[1]};
  const auto rank = [&](const RealVector &own) {
    const RealVector inside = own.cwiseMax(ground[0]).cwiseMin(ground[1]);
    return std::pair{inside(inside.size() / 2), inside.mean()};
  };
  std::vector<std::pair<double, double>> ranks;
  for (LayeredBox<3>::Surface surface : interfaces) {
    RealVector own = samples_of(surface);
    const auto place =
        ranks.insert(std::upper_bound(ranks.begin(), ranks.end(), rank(own)), rank(own));
    const Index k = place - ranks.begin();
    const auto nears = [](const RealVector &gap) {
      return gap.minCoeff() < 0.5 * gap.maxCoeff() || gap.minCoeff() <= 0;
    };
    if (nears(own - heights[k]) || nears(heights[k + 1] - own))
      surface = [surface, below = surfaces[k], above = surfaces[k + 1]](const Coordinates<2> &x) {
        return std::min(std::max(surface(x), below(x)), above(x));
      };
    own = own.cwiseMax(heights[k]).cwiseMin(heights[k + 1]);
    heights.insert(heights.begin() + k + 1, own);
    surfaces.insert(surfaces.begin() + k + 1, surface);
  }
}

void Layers::measure() {
  std::vector<RealVector> heights;
  std::vector<double> reliefs;
  for (const LayeredBox<3>::Surface &surface : surfaces) {
    const RealVector &own = heights.emplace_back(samples_of(surface));
    reliefs.push_back(own.maxCoeff() - own.minCoeff());
  }
  is_flat = *std::max_element(reliefs.begin(), reliefs.end()) == 0;

  // A lattice between two surfaces is squeezed as much as they near each other. Past this share,
  // it is better to cut the rougher one into it.
  const double least_share = periodic == std::array<bool, 3>{} ? 0.03 : 1e-6;
  cut_surfaces.clear();
  std::vector<unsigned> kept(surfaces.size());
  std::iota(kept.begin(), kept.end(), 0);
  for (std::size_t k = 0; k + 1 < kept.size() && kept.size() > 2;) {
    if (const RealVector gap = heights[kept[k + 1]] - heights[kept[k]];
        gap.minCoeff() >= least_share * gap.maxCoeff()) {
      ++k;
      continue;
    }
    const bool is_upper =
        k == 0 || (k + 2 < kept.size() && reliefs[kept[k + 1]] > reliefs[kept[k]]);
    // The other has a kink where they part, unless it is flat, and would get tiny cells there.
    const std::size_t other = is_upper ? k : k + 1;
    const bool cuts_both = other > 0 && other + 1 < kept.size() && reliefs[kept[other]] > 0;
    const auto first = kept.begin() + static_cast<Index>(is_upper && !cuts_both ? k + 1 : k);
    cut_surfaces.insert(cut_surfaces.end(), first, first + (cuts_both ? 2 : 1));
    k = first - kept.begin() - 1;
    kept.erase(first, first + (cuts_both ? 2 : 1));
  }
  std::sort(cut_surfaces.begin(), cut_surfaces.end());

  mean_thicknesses.assign(size(), 0);
  greatest_thicknesses.assign(size(), 0);
  // A checkpoint of format 1 holds no mesh, so its samples must stay.
  const Index n = samples_along(dim);
  const Index count = pinches() ? n : 33;
  const Index n_rows = dim == 3 ? count : pinches() ? 1 : 33;
  const Index stride = (n - 1) / (count - 1);
  for (unsigned layer = 0; layer < size(); ++layer) {
    const RealVector gap = heights[layer + 1] - heights[layer];
    if (!(gap.maxCoeff() > 100 * hair()))
      reject("layer {} has no thickness anywhere, near {} = {:g}; Interfaces must lie inside the "
             "Box, and differ from each other and from the Topography",
             layer + 1, "xyz"[up()], heights[layer].mean());
    if (!pinches() && gap.minCoeff() <= 100 * hair())
      reject("layer {} has no thickness in places; the Topography must stay clear of the opposite "
             "side of the Box",
             layer + 1);
    for (Index k = 0; k < count * n_rows; ++k) {
      const double own = gap(stride * (k % count + (dim == 3 ? k / count * n : 0)));
      mean_thicknesses[layer] += own / static_cast<double>(count * n_rows);
      greatest_thicknesses[layer] = std::max(greatest_thicknesses[layer], own);
    }
  }
}

void Layers::require_periodic() const {
  if (periodic[up()] && (size() > 1 || !is_flat))
    reject("Periodic: a box that is periodic in {} can have no Interfaces or Topography",
           "xyz"[up()]);
  if (pinches())
    reject("Periodic: a periodic box can have no layer that pinches out");
  const Index n = samples_along(dim);
  for (const LayeredBox<3>::Surface &surface : surfaces) {
    const RealMatrix own = samples_of(surface).reshaped(n, Eigen::AutoSize);
    const std::array steps{(own.row(n - 1) - own.row(0)).lpNorm<Eigen::Infinity>(),
                           (own.col(own.cols() - 1) - own.col(0)).lpNorm<Eigen::Infinity>()};
    for (unsigned d = 0; d < up(); ++d)
      if (periodic[d] && steps[d] > 1e-5 * (upper - lower)[up()])
        reject("Periodic: each surface must have the same heights at {0} min and {0} max, but one "
               "differs by {1:g}",
               "xy"[d], steps[d]);
  }
}

std::vector<unsigned> Layers::backbone_starts() const {
  std::vector<unsigned> starts;
  for (unsigned k = 0; k <= size(); ++k)
    if (!std::binary_search(cut_surfaces.begin(), cut_surfaces.end(), k))
      starts.push_back(k);
  return starts;
}

Layers Layers::backbone() const {
  Layers plain = *this;
  plain.surfaces.clear();
  for (const unsigned k : backbone_starts())
    plain.surfaces.push_back(surfaces[k]);
  plain.tags.resize(plain.size());
  plain.measure();
  return plain;
}

double Layers::height(unsigned surface, const Vec3 &x) const {
  const auto wrapped = [&](unsigned d) {
    return periodic[d] && x[d] == upper[d] ? lower[d] : x[d];
  };
  return surfaces[surface]({wrapped(0), dim == 3 ? wrapped(1) : 0});
}

std::pair<double, double> Layers::bounds(unsigned layer, const Vec3 &x) const {
  const double low = height(layer, x);
  const double high = height(layer + 1, x);
  if (!(high - low >= (pinches() ? 0 : 100 * hair())) || !std::isfinite(high - low))
    reject("layer {} has no thickness at x = {:g}{}, where it goes from {} = {:g} to {:g}; the "
           "Topography must stay clear of the opposite side, and a layer can end only over more "
           "than a {}th of the Box",
           layer + 1, x[0], dim == 3 ? fmt::format(", y = {:g}", x[1]) : "", "xyz"[up()], low, high,
           samples_along(dim) - 1);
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
  while (layer + 1 < size() &&
         (point[up()] > height(layer + 1, inside) || !is_present(layer, inside)))
    ++layer;
  while (layer > 0 && !is_present(layer, inside))
    --layer;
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
  if (layers.pinches())
    return cut_along_surfaces(make_bricks(layers.backbone(), subdivisions), layers,
                              CellSizes<3>().deviation);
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
