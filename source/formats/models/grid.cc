#include "formats/models/grid.h"

#include "base/errors.h"
#include "base/text.h"

#include <algorithm>
#include <unordered_map>

namespace tetwave::internal {

namespace {

constexpr std::array axis_names{"x", "y", "z", "latitude", "longitude"};

class Interpolant {
public:
  Interpolant(Grid given, const ModelOptions &options, std::string name, double factor,
              const std::array<double, 2> &range)
      : grid(std::move(given)), geography(options.geography), extends(options.extends),
        name(std::move(name)), factor(factor), range(range) {
    for (const GridAxis &axis : grid.axes) {
      const std::vector<double> &values = axis.values;
      for (std::size_t k = 0; k < values.size(); ++k)
        if (!(std::abs(values[k]) < 1e30) ||
            (k > 0 && !((values[k] - values[k - 1]) * (values.back() - values[0]) > 0)))
          reject("its axis {} must grow or fall throughout, but does not at entry {}",
                 axis_names[axis.kind], k + 1);
      if (values.empty())
        reject("its axis {} is empty", axis_names[axis.kind]);
      if (axis.kind >= GridAxis::latitude && !geography.has_crs())
        reject("its latitudes and longitudes need the mesh's map projection; set Coordinates/CRS");
    }
  }

  double at(const Coordinates<3> &point) {
    Grid::Counts first{};
    std::array<double, 3> shares{};
    for (unsigned d = 0; d < 3; ++d)
      std::tie(first[d], shares[d]) = place(grid.axes[d], point);
    const Tile &tile = tile_of(first);
    // Differences keep a constant constant to the last bit.
    double base = std::nan("");
    double sum = 0;
    for (unsigned corner = 0; corner < 8; ++corner) {
      double weight = 1;
      std::size_t index = 0;
      for (unsigned d = 0; d < 3; ++d) {
        const unsigned up = corner >> d & 1;
        weight *= up == 1 ? shares[d] : 1 - shares[d];
        index = index * tile.counts[d] + first[d] % side + up;
      }
      if (weight == 0)
        continue;
      const double value = factor * tile.values[index];
      if (!(value >= range[0] && value <= range[1])) {
        if (weight < 1e-6) // a point on the edge of the filled part
          continue;
        reject("{} has {} near ({:g}). Fill the grid there, or keep the mesh within its valid part",
               name,
               std::isnan(value)
                   ? "a fill value"
                   : fmt::format("the value {:g}, which must be a fill value or in another unit,",
                                 tile.values[index]),
               fmt::join(point, ", "));
      }
      base = std::isnan(base) ? value : base;
      sum += weight * (value - base);
    }
    return base + sum;
  }

private:
  /// Tiles share their last samples with the next.
  static constexpr std::size_t side = 24;
  static constexpr std::size_t max_tiles = 1000;

  struct Tile {
    Grid::Counts counts;
    std::vector<double> values;
  };

  std::pair<std::size_t, double> place(const GridAxis &axis, const Coordinates<3> &point) const {
    const std::vector<double> &values = axis.values;
    if (values.size() == 1)
      return {0, 0};
    const auto [low, high] = std::minmax(values.front(), values.back());
    double own = axis.kind < GridAxis::latitude
                     ? point[axis.kind]
                     : geography.degrees(point)[axis.kind - GridAxis::latitude];
    if (axis.kind == GridAxis::longitude)
      own -= 360 * std::round((own - (low + high) / 2) / 360);
    const double slack = 1e-6 * (high - low) + 2e-7 * std::max(-low, high); // of single precision
    if (!(own >= low - slack && own <= high + slack) && !extends)
      reject(
          "{} does not reach the point ({:g}): its {} goes from {:g} to {:g}, but is {:g} there. "
          "Check the units and axes, or set Material/Extend to hold the nearest value",
          name, fmt::join(point, ", "), axis_names[axis.kind], low, high, own);
    const bool grows = values.back() > values.front();
    const std::size_t k =
        std::partition_point(values.begin() + 1, values.end() - 1,
                             [&](double value) { return grows ? value <= own : value >= own; }) -
        values.begin() - 1;
    return {k, std::clamp((own - values[k]) / (values[k + 1] - values[k]), 0.0, 1.0)};
  }

  const Tile &tile_of(Grid::Counts start) {
    std::size_t key = 0;
    Grid::Counts counts{};
    for (unsigned d = 0; d < 3; ++d) {
      start[d] -= start[d] % side;
      counts[d] = std::min(side + 1, grid.axes[d].values.size() - start[d]);
      key = key * grid.axes[d].values.size() + start[d];
    }
    if (const auto found = tiles.find(key); found != tiles.end())
      return found->second;
    if (tiles.size() == max_tiles)
      tiles.clear();
    Tile tile{counts, in_context(name, [&] { return grid.read(start, counts); })};
    return tiles.emplace(key, std::move(tile)).first->second;
  }

  const Grid grid;
  const Geography geography;
  const bool extends;
  const std::string name;
  const double factor;
  const std::array<double, 2> range;
  std::unordered_map<std::size_t, Tile> tiles;
};

} // namespace

std::vector<double> Grid::sample() const {
  std::vector<double> all;
  for (unsigned corner = 0; corner < 9; ++corner) {
    Counts start{};
    Counts counts{};
    for (unsigned d = 0; d < 3; ++d) {
      const std::size_t n = axes[d].values.size();
      counts[d] = std::min<std::size_t>(n, 3);
      start[d] = corner == 8 ? (n - counts[d]) / 2 : (corner >> d & 1) * (n - counts[d]);
    }
    for (const double value : read(start, counts))
      all.push_back(value);
  }
  return all;
}

std::string Grid::describe() const {
  std::vector<std::string> parts;
  for (const GridAxis &axis : axes)
    if (axis.values.size() > 1)
      parts.push_back(fmt::format("{} from {:.8g} to {:.8g} in {} samples", axis_names[axis.kind],
                                  axis.values.front() + 0.0, axis.values.back() + 0.0,
                                  axis.values.size()));
  return fmt::format("{}", fmt::join(parts, "; "));
}

std::function<double(const Coordinates<3> &)> interpolant(Grid grid, const ModelOptions &options,
                                                          const std::string &name, double factor,
                                                          const std::array<double, 2> &range) {
  return [own = std::make_shared<Interpolant>(std::move(grid), options, name, factor, range)](
             const Coordinates<3> &point) { return own->at(point); };
}

const std::vector<std::string> &property_names() {
  static const std::vector<std::string> names{"rho", "vp", "vs", "qp", "qs"};
  return names;
}

std::array<unsigned, 3> axis_order(const ModelOptions &options, const std::string &reason) {
  std::string letters = fold_name(options.order);
  letters.erase(std::remove(letters.begin(), letters.end(), ','), letters.end());
  if (letters.size() != 3 || !std::is_permutation(letters.begin(), letters.end(), "xyz"))
    reject("{}; set Material/Grid order to x, y and z in the file's order, slowest first", reason);
  std::array<unsigned, 3> order{};
  std::transform(letters.begin(), letters.end(), order.begin(), [](char c) { return c - 'x'; });
  return order;
}

std::array<GridAxis, 3> even_axes(const ModelOptions &options, const Grid::Counts &counts,
                                  const std::array<unsigned, 3> &order) {
  if (!options.origin || !options.spacing)
    reject("it does not say where it lies; set Material/Grid origin and Grid spacing");
  std::array<GridAxis, 3> axes;
  for (unsigned k = 0; k < 3; ++k) {
    const unsigned d = order[k];
    axes[k].kind = static_cast<GridAxis::Kind>(d);
    for (std::size_t i = 0; i < counts[d]; ++i)
      axes[k].values.push_back((*options.origin)[d] +
                               static_cast<double>(i) * (*options.spacing)[d]);
  }
  return axes;
}

Warning assumed_axes() {
  return {"assumed-axes", "x, y and z are taken as east, north and up. Say so, or otherwise, with "
                          "Coordinates/Axes."};
}

} // namespace tetwave::internal
