#include "mesh/octree.h"

#include "base/errors.h"

namespace tetwave::internal {

namespace {

Octree::Place corner_number(unsigned k) {
  return {k & 1U, k >> 1U & 1U, k >> 2U};
}

} // namespace

Octree::Octree(const Layers &layers, const CellSizes<3> &sizes)
    : layers(layers), layout(layers, sizes) {
  if (layout.n_cells > max_cells)
    reject("the lattice would have about {:.2g} cells, more than the limit of {}", layout.n_cells,
           max_cells);
  for (unsigned layer = 0; layer < layers.size(); ++layer) {
    const std::int64_t side = std::int64_t{1} << (max_depth - layout.stacks[layer].level);
    first_z.push_back(first_z.back() + side * layout.stacks[layer].count);
    first_root.push_back(cubes.size());
    const Place counts = (extent(layer) / side).max(1);
    for (std::int64_t k = 0; k < counts.prod(); ++k)
      cubes.push_back({origin(layer) + side * Place(k % counts[0], k / counts[0] % counts[1],
                                                    k / (counts[0] * counts[1])),
                       side, layer});
  }
  const bool is_graded = layers.periodic == std::array<bool, 3>{};
  for (std::size_t k = 0; k < sizes.fine_points.size() && is_graded; ++k)
    refine_at(to_vec3(sizes.fine_points[k]), sizes);
  for (std::size_t k = 0; k < cubes.size(); ++k)
    if (cubes[k].first_child == 0 &&
        (is_graded ? is_too_large(cubes[k], sizes)
                   : side_of(cubes[k]) > layout.stacks[cubes[k].layer].least_size *
                                             LatticeLayout::side_per_size(layers.dim)))
      split(k);
  balance();
}

Octree::Place Octree::extent(unsigned layer) const {
  return {layout.columns[0] << max_depth, layers.dim == 3 ? layout.columns[1] << max_depth : 1,
          first_z[layer + 1] - first_z[layer]};
}

Vec3 Octree::fractions(const Eigen::Array3d &place, unsigned layer) const {
  return (place - origin(layer).cast<double>()) / extent(layer).cast<double>();
}

Vec3 Octree::point(const Place &place, unsigned layer) const {
  return layers.point(layer, fractions(place.cast<double>(), layer));
}

double Octree::side_of(const Cube &cube) const {
  const LatticeLayout::Stack &stack = layout.stacks[cube.layer];
  return std::ldexp(stack.side * static_cast<double>(cube.side),
                    static_cast<int>(stack.level) - static_cast<int>(max_depth));
}

const Octree::Cube *Octree::leaf_at(const Place &place) const {
  const bool is_plane = layers.dim == 2;
  const Place own(place[0], is_plane ? 0 : place[1], place[2]);
  if ((own < 0).any() || (own.head<2>() >= extent(0).head<2>()).any() || own[2] >= first_z.back())
    return nullptr;
  const unsigned layer =
      std::upper_bound(first_z.begin(), first_z.end(), own[2]) - first_z.begin() - 1;
  const unsigned level = layout.stacks[layer].level;
  const Place root =
      (own - origin(layer)).unaryExpr([&](std::int64_t x) { return x >> (max_depth - level); });
  const Cube *cube = &cubes[first_root[layer] + root[0] +
                            (layout.columns[0] << level) *
                                (root[1] + (is_plane ? 1 : layout.columns[1] << level) * root[2])];
  while (cube->first_child != 0) {
    const Place beyond = (own - cube->corner >= cube->side / 2).cast<std::int64_t>();
    cube = &cubes[cube->first_child + beyond[0] + 2 * beyond[1] + n_children() / 2 * beyond[2]];
  }
  return cube;
}

void Octree::split(std::size_t index) {
  const Cube cube = cubes[index];
  if (cube.side <= 4 || 10 * cubes.size() > max_cells)
    reject("near ({:g}) the cells would be too small: the limits are {} cells, and sizes that "
           "differ by a factor of {}",
           fmt::join(first_coordinates(point(cube.corner, cube.layer), layers.dim), ", "),
           max_cells, 1U << (max_depth - 2));
  cubes[index].first_child = cubes.size();
  for (unsigned k = 0; k < 8; ++k)
    if (layers.dim == 3 || corner_number(k)[1] == 0)
      cubes.push_back({cube.corner + cube.side / 2 * corner_number(k), cube.side / 2, cube.layer});
}

void Octree::refine_at(const Vec3 &point, const CellSizes<3> &sizes) {
  const auto [layer, shares] = layers.find(point);
  const double wanted =
      LatticeLayout::side_per_size(layers.dim) * size_at(sizes, layers.point(layer, shares), layer);
  const Place place =
      origin(layer) + (shares.array() * (extent(layer) - 1).cast<double>()).cast<std::int64_t>();
  while (side_of(*leaf_at(place)) > wanted)
    split(leaf_at(place) - cubes.data());
}

bool Octree::is_too_large(const Cube &cube, const CellSizes<3> &sizes) {
  const auto at = [&](const Eigen::Array3d &shares) {
    return layers.point(
        cube.layer, fractions(cube.corner.cast<double>() + static_cast<double>(cube.side) * shares,
                              cube.layer));
  };
  double size = size_at(sizes, at({0.5, 0.5, 0.5}), cube.layer);
  for (unsigned k = 0; k < 8; ++k)
    size =
        std::min(size, size_at(sizes, at(0.1 + 0.8 * corner_number(k).cast<double>()), cube.layer));
  const double coarseness = side_of(cube) / (LatticeLayout::side_per_size(layers.dim) * size);
  if (coarseness > 1 || layers.is_flat)
    return coarseness > 1;

  // How far the middles of the horizontal edges and diagonals are from the straight line.
  for (const std::int64_t top : {0, 1}) {
    const auto z = [&](double x, double y) {
      return at({x, y, static_cast<double>(top)})[layers.up()];
    };
    double deviation = 0;
    for (const auto &[x, y, dx, dy] : {std::array{0.5, 0.0, 0.5, 0.0},
                                       {0.5, 1.0, 0.5, 0.0},
                                       {0.0, 0.5, 0.0, 0.5},
                                       {1.0, 0.5, 0.0, 0.5},
                                       {0.5, 0.5, 0.5, 0.5},
                                       {0.5, 0.5, 0.5, -0.5}})
      deviation =
          std::max(deviation, std::abs(z(x, y) - (z(x - dx, y - dy) + z(x + dx, y + dy)) / 2));
    if (deviation > 0.2 * (at({0.5, 0.5, 1}) - at({0.5, 0.5, 0}))[layers.up()] &&
        coarseness > 0.125)
      return true;
    if (cube.corner[2] + top * cube.side != first_z[cube.layer + top] ||
        deviation <= sizes.deviation * size)
      continue;
    if (coarseness > 0.25)
      return true;
    if (deviation > 2 * sizes.deviation * size)
      rough_point = at({0.5, 0.5, static_cast<double>(top)});
  }
  return false;
}

void Octree::balance() {
  std::vector<std::size_t> waiting;
  for (std::size_t k = 0; k < cubes.size(); ++k)
    if (cubes[k].first_child == 0)
      waiting.push_back(k);
  while (!waiting.empty()) {
    const Cube cube = cubes[waiting.back()];
    waiting.pop_back();
    for (std::int64_t k = 0; k < 27 && cube.first_child == 0; ++k) {
      const Place way(k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1);
      const Place beside = cube.corner + cube.side / 2 + (cube.side / 2 + 1) * way;
      for (const Cube *other = way.abs().sum() < 3 ? leaf_at(beside) : nullptr;
           other != nullptr && other->side > 2 * cube.side; other = leaf_at(beside)) {
        split(other - cubes.data());
        for (std::size_t child = cubes.size() - n_children(); child < cubes.size(); ++child)
          waiting.push_back(child);
      }
    }
  }
}

} // namespace tetwave::internal
