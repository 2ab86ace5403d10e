#include "mesh/lattice_layout.h"

#include "base/errors.h"
#include "mesh/cutting.h"

namespace tetwave::internal {

namespace {

using Stack = LatticeLayout::Stack;

/// The shares of a layer, by the side that its cubes may have; ascending.
using Needs = std::vector<std::pair<double, double>>;

std::vector<Needs> sample_needs(const Layers &layers, const CellSizes<3> &sizes) {
  const unsigned n = layers.size() > 20 ? 256 : 2048;
  std::vector<std::map<double, double>> shares(layers.size());
  for (unsigned layer = 0; layer < layers.size(); ++layer)
    for (unsigned k = 1; k <= n; ++k)
      shares[layer][size_at(sizes, layers.point(layer, spread_fractions(k)), layer)] += 1.0 / n;

  for (std::size_t k = 0; k < sizes.fine_points.size(); k += sizes.fine_points.size() / 100 + 1) {
    const auto [layer, fractions] = layers.find(to_vec3(sizes.fine_points[k]));
    const double size = size_at(sizes, layers.point(layer, fractions), layer);
    shares[layer][size] += std::min(1.0 / n, std::pow(6 * size, layers.dim) /
                                                 (layers.base() * layers.mean_thicknesses[layer]));
  }
  std::vector<Needs> needs(layers.size());
  for (unsigned layer = 0; layer < layers.size(); ++layer)
    for (const auto &[size, share] : shares[layer]) {
      const double side = LatticeLayout::side_per_size(layers.dim) * size;
      if (needs[layer].empty() ||
          (side > 1.01 * needs[layer].back().first && layers.periodic == std::array<bool, 3>{}))
        needs[layer].emplace_back(side, 0);
      needs[layer].back().second += share;
    }
  return needs;
}

/// The cheapest way to fill a layer above columns of these widths.
Stack best_stack(const Needs &needs, const Eigen::Vector2d &widths, double n_columns,
                 double thickness, unsigned dim) {
  Stack best;
  double least_cost = std::numeric_limits<double>::infinity();
  constexpr unsigned max_level = 8;
  for (unsigned level = 0; level <= max_level; ++level) {
    const Eigen::Vector2d own = widths / std::exp2(level);
    if (level > 0 && own.maxCoeff() < 0.45 * needs.front().first)
      break;
    const double fitting = std::min(thickness / own.maxCoeff(), 1e12);
    for (const double count :
         {std::max(std::floor(fitting), 1.0), std::ceil(fitting), std::ceil(fitting) + 1}) {
      const double height = thickness / count;
      const Vec3 sides(own[0], dim == 3 ? own[1] : std::sqrt(own[0] * height), height);
      Stack stack{level, static_cast<std::int64_t>(count),
                  std::pow(sides.array().pow(4).mean(), 0.25)};
      const auto halvings = [&](double wanted) {
        return std::max(std::ceil(std::log2(stack.side / wanted)), 0.0);
      };
      for (const auto &[wanted, share] : needs)
        stack.n_cubes +=
            share * n_columns * count * std::exp2((dim - 1) * level + dim * halvings(wanted));
      stack.finest = sides / std::exp2(halvings(needs.front().first));
      stack.least_size = needs.front().first / LatticeLayout::side_per_size(dim);
      if (const double cost = stack.n_cubes / side_for_step(stack.finest);
          cost < (1 - 1e-9) * least_cost)
        std::tie(best, least_cost) = std::pair{stack, cost};
    }
  }
  return best;
}

} // namespace

double size_at(const CellSizes<3> &sizes, const Vec3 &point, unsigned layer) {
  const double size = sizes.at ? sizes.at(to_coordinates(point), layer + 1) : 0;
  if (!(size > 1e-30 && size < 1e100))
    reject("the cell size must be positive and finite, but is {} at ({:g})", size,
           fmt::join(to_coordinates(point), ", "));
  return size;
}

double least_cell_count(const Layers &layers, const CellSizes<3> &sizes) {
  const std::size_t most_boxes = layers.size() > 20 ? 16 : 256;
  const Eigen::Vector2d extent = (layers.upper - layers.lower).head<2>();
  double count = 0;
  for (unsigned layer = 0; layer < layers.size(); ++layer) {
    // Boxes are halved while they are larger than their cells. A sample stands for them all.
    Vec3 sides = Vec3::Ones();
    double weight = 1;
    const Vec3 lengths(extent[0], layers.dim == 3 ? extent[1] : 0, layers.mean_thicknesses[layer]);
    std::vector<Vec3> corners{Vec3::Zero()};
    for (unsigned level = 0; level < 90 && !corners.empty(); ++level) {
      Index axis = 0;
      const double longest = sides.cwiseProduct(lengths).maxCoeff(&axis);
      const double volume = sides.prod() * layers.base() * layers.mean_thicknesses[layer];
      std::vector<Vec3> halves;
      for (const Vec3 &corner : corners)
        if (const double size = size_at(sizes, layers.point(layer, corner + sides / 2), layer);
            longest > 2 * size)
          halves.insert(halves.end(), {corner, corner + sides[axis] / 2 * Vec3::Unit(axis)});
        else if (layers.is_present(layer, layers.point(layer, corner + sides / 2)))
          count += weight * volume / std::pow(size, layers.dim);
      sides[axis] /= 2;
      corners.resize(std::min(halves.size(), most_boxes));
      const double stride = static_cast<double>(halves.size()) /
                            static_cast<double>(std::max<std::size_t>(corners.size(), 1));
      for (std::size_t k = 0; k < corners.size(); ++k)
        corners[k] = halves[static_cast<std::size_t>(
            (static_cast<double>(k) +
             (stride > 1 ? spread_fractions(k + 1 + 1000 * level)[0] : 0)) *
            stride)];
      weight *= stride;
    }
  }
  return count;
}

LatticeLayout::LatticeLayout(const Layers &layers, const CellSizes<3> &sizes) {
  if (layers.pinches()) { // each layer gets its share of the backbone's stack
    const Layers backbone = layers.backbone();
    *this = LatticeLayout(backbone, backbone_sizes(layers, sizes));
    const std::vector<unsigned> starts = layers.backbone_starts();
    const std::vector<Stack> whole = std::exchange(stacks, {});
    for (std::size_t k = 0; k < whole.size(); ++k)
      for (unsigned layer = starts[k]; layer < starts[k + 1]; ++layer)
        stacks.emplace_back(whole[k]).n_cubes *=
            layers.mean_thicknesses[layer] / backbone.mean_thicknesses[k];
    return;
  }
  const std::vector<Needs> needs = sample_needs(layers, sizes);
  const bool is_plane = layers.dim == 2;
  const double stretch = is_plane ? std::pow(3, 0.25) : 1;
  const Eigen::Vector2d extent =
      stretch * Eigen::Vector2d((layers.upper - layers.lower)[0],
                                (layers.upper - layers.lower)[is_plane ? 0 : 1]);
  double least = extent.maxCoeff();
  double most = 0;
  for (const Needs &of_layer : needs) {
    least = std::min(least, of_layer.front().first);
    most = std::max(most, of_layer.back().first);
  }
  most = std::clamp(most, least, extent.maxCoeff());
  least = std::max(least, most / 64);

  double least_cost = std::numeric_limits<double>::infinity();
  Eigen::Array2d before = Eigen::Array2d::Zero();
  constexpr int tries_per_octave = 32;
  for (int k = -tries_per_octave / 2; k <= tries_per_octave * (std::log2(most / least) + 0.25);
       ++k) {
    const Eigen::Array2d counts =
        (extent.array() / (least * std::exp2(1.0 * k / tries_per_octave))).round().max(1).min(1e12);
    if ((counts == before).all())
      continue;
    before = counts;
    std::vector<Stack> tried;
    double n_cubes = 0;
    // In each layer the wave speeds are taken to be in proportion to the sizes.
    double step = std::numeric_limits<double>::infinity();
    for (unsigned layer = 0; layer < layers.size(); ++layer) {
      const Stack &stack = tried.emplace_back(
          best_stack(needs[layer], extent.array() / counts, is_plane ? counts[0] : counts.prod(),
                     layers.greatest_thicknesses[layer] / stretch, layers.dim));
      n_cubes += stack.n_cubes;
      step = std::min(step, side_for_step(stack.finest) / stack.least_size);
    }
    if (n_cubes / step < (1 - 1e-9) * least_cost) {
      std::tie(least_cost, stacks, n_cells) =
          std::tuple{n_cubes / step, tried, (is_plane ? 4 : 12) * n_cubes};
      columns = {static_cast<std::int64_t>(counts[0]), static_cast<std::int64_t>(counts[1])};
    }
  }
  if (stacks.empty())
    reject("the lattice would have more than the limit of {} cells", max_cells);
}

} // namespace tetwave::internal
