#include "formats/models/interpolant.h"

#include "base/errors.h"

#include <algorithm>

namespace tetwave::internal {

namespace {

/// If longitudes go all round but for one step, it repeats the first of them at the end.
void close_circle(Grid &grid, unsigned d) {
  std::vector<double> &values = grid.axes[d].values;
  const std::size_t n = values.size();
  const double span = std::abs(values.back() - values.front());
  if (n < 3 || span >= 360 - 1e-6 || 360 - span > 1.01 * span / static_cast<double>(n - 1))
    return;
  values.push_back(values.front() + std::copysign(360, values.back() - values.front()));
  grid.read = [read = grid.read, d, n](Grid::Counts start, Grid::Counts counts) {
    if (start[d] + counts[d] <= n)
      return read(start, counts);
    const auto n_own = static_cast<std::ptrdiff_t>(--counts[d]);
    const std::vector<double> own = n_own > 0 ? read(start, counts) : std::vector<double>();
    std::tie(start[d], counts[d]) = std::pair(0, 1);
    const std::vector<double> first = read(start, counts);
    const auto row = static_cast<std::ptrdiff_t>((d < 1 ? counts[1] : 1) * (d < 2 ? counts[2] : 1));
    std::vector<double> all;
    for (std::ptrdiff_t k = 0; k < static_cast<std::ptrdiff_t>(first.size()); k += row) {
      all.insert(all.end(), own.begin() + k * n_own, own.begin() + (k + row) * n_own);
      all.insert(all.end(), first.begin() + k, first.begin() + k + row);
    }
    return all;
  };
}

} // namespace

Interpolant::Interpolant(Grid given, const ModelOptions &options, std::string name, double factor,
                         const std::array<double, 2> &range, double period)
    : geography(options.geography), grid(std::move(given)), extends(options.extends),
      name(std::move(name)), factor(factor), range(range), period(period),
      is_section(options.dimension == 2) {
  for (unsigned d = 0; d < 3; ++d) {
    const GridAxis &axis = grid.axes[d];
    const std::vector<double> &values = axis.values;
    for (std::size_t k = 0; k < values.size(); ++k)
      if (!(std::abs(values[k]) < 1e30) ||
          (k > 0 && !((values[k] - values[k - 1]) * (values.back() - values[0]) > 0)))
        reject("its axis {} must grow or fall throughout, but does not at entry {}", axis.name(),
               k + 1);
    if (values.empty())
      reject("its axis {} is empty", axis.name());
    if (axis.kind >= GridAxis::latitude && !geography.has_crs())
      reject("its latitudes and longitudes need the mesh's map projection; set Coordinates/CRS");
    if (axis.kind == GridAxis::longitude)
      close_circle(grid, d);
  }
}

std::string Interpolant::describe(const Coordinates<3> &point) const {
  return is_section ? fmt::format("{:g}, {:g}", point[0], point[2])
                    : fmt::format("{:g}", fmt::join(point, ", "));
}

bool Interpolant::has_axes_of(const Interpolant &other) const {
  return std::equal(grid.axes.begin(), grid.axes.end(), other.grid.axes.begin(),
                    [](const GridAxis &a, const GridAxis &b) {
                      return a.kind == b.kind && a.values == b.values;
                    });
}

Interpolant::Corners Interpolant::corners(const Coordinates<3> &point, int shift) {
  const Coordinates<3> own = grid.from_mesh ? grid.from_mesh(point) : point;
  Grid::Counts first{};
  std::array<double, 3> shares{};
  for (unsigned d = 0; d < 3; ++d) {
    std::tie(first[d], shares[d]) = place(grid.axes[d], point, own);
    if (grid.axes[d].kind == GridAxis::z && first[d] + shift < grid.axes[d].values.size() - 1)
      first[d] += shift;
  }
  const Tile &tile = tile_of(first);
  Corners found{};
  for (unsigned corner = 0; corner < 8; ++corner) {
    double weight = 1;
    std::size_t index = 0;
    for (unsigned d = 0; d < 3; ++d) {
      const unsigned up = corner >> d & 1;
      const std::size_t n = grid.axes[d].values.size();
      found.indices[corner] = found.indices[corner] * n + std::min(first[d] + up, n - 1);
      weight *= up == 1 ? shares[d] : 1 - shares[d];
      index = index * tile.counts[d] + std::min(first[d] % grid.tile_side + up, tile.counts[d] - 1);
    }
    found.weights[corner] = weight;
    found.values[corner] = factor * tile.values[index];
  }
  return found;
}

std::vector<double> Interpolant::samples() const {
  std::vector<double> values = in_context(name, [&] {
    return grid.read(
        {}, {grid.axes[0].values.size(), grid.axes[1].values.size(), grid.axes[2].values.size()});
  });
  for (double &value : values)
    value = is_valid(factor * value) ? factor * value : 0;
  return values;
}

double Interpolant::mean(const Corners &corners, const Coordinates<3> &point) const {
  // Differences keep a constant constant to the last bit.
  double base = std::nan("");
  double sum = 0;
  for (unsigned corner = 0; corner < 8; ++corner) {
    const double weight = corners.weights[corner];
    const double value = corners.values[corner];

    if (weight == 0 ||
        (!is_valid(value) && weight < 1e-6)) // a point on the edge of the filled part
      continue;
    if (!is_valid(value))
      reject("{} has {} near ({}). Fill the grid there, or keep the mesh within its valid part",
             name,
             std::isnan(value)
                 ? "a fill value"
                 : fmt::format("the value {:g}, which must be a fill value or in another unit,",
                               value / factor),
             describe(point));
    base = std::isnan(base) ? value : base;
    sum += weight * (period > 0 ? std::remainder(value - base, period) : value - base);
  }
  return base + sum;
}

std::pair<std::size_t, double> Interpolant::place(const GridAxis &axis, const Coordinates<3> &point,
                                                  const Coordinates<3> &own) const {
  const std::vector<double> &values = axis.values;
  if (values.size() == 1)
    return {0, 0};
  const auto [low, high] = std::minmax(values.front(), values.back());
  double x = axis.kind < GridAxis::latitude
                 ? own[axis.kind]
                 : geography.degrees(point)[axis.kind - GridAxis::latitude];
  if (axis.kind == GridAxis::longitude)
    x -= 360 * std::round((x - (low + high) / 2) / 360);
  const bool grows = values.back() > values.front();
  const std::size_t k =
      std::partition_point(values.begin() + 1, values.end() - 1,
                           [&](double value) { return grows ? value <= x : value >= x; }) -
      values.begin() - 1;
  const double step = values[k + 1] - values[k];
  const double slack = 1e-6 * (high - low) + 2e-7 * std::max(-low, high) + // of single precision
                       (axis.has_cells ? std::abs(step) / 2 : 0);
  if (!(x >= low - slack && x <= high + slack) && !extends)
    reject("{} does not reach the point ({}): its {} goes from {:g} to {:g}, but is {:g} there. "
           "Check the units and axes, or set Material/Extend to hold the nearest value",
           name, describe(point), is_section && axis.kind == GridAxis::z ? "vertical" : axis.name(),
           low, high, x);
  return {k, std::clamp((x - values[k]) / step, 0.0, 1.0)};
}

const Interpolant::Tile &Interpolant::tile_of(Grid::Counts start) {
  const std::size_t side = grid.tile_side;
  std::size_t key = 0;
  Grid::Counts counts{};
  for (unsigned d = 0; d < 3; ++d) {
    start[d] -= start[d] % side;
    counts[d] = std::min(side + 1, grid.axes[d].values.size() - start[d]);
    key = key * grid.axes[d].values.size() + start[d];
  }
  if (const auto found = tiles.find(key); found != tiles.end())
    return found->second;
  constexpr std::size_t max_values = 25'000'000;
  if (tiles.size() * (side + 1) * (side + 1) * (side + 1) > max_values) {
    tiles.erase(ages.front());
    ages.pop_front();
  }
  Tile tile{counts, in_context(name, [&] { return grid.read(start, counts); })};
  ages.push_back(key);
  return tiles.emplace(key, std::move(tile)).first->second;
}

} // namespace tetwave::internal
