#pragma once

#include "formats/models/grid.h"

#include <deque>
#include <unordered_map>

namespace tetwave::internal {

/// A Grid that is linear along each axis. It keeps the last tiles that it has read.
class Interpolant {
public:
  /// The eight samples around a point.
  struct Corners {
    std::array<double, 8> weights;
    /// Times the factor.
    std::array<double, 8> values;
  };

  /// Values outside `range` count as fill values. Messages begin with `name`.
  Interpolant(Grid given, const ModelOptions &options, std::string name, double factor,
              const std::array<double, 2> &range);

  /// With a `shift`, those so many samples further along z.
  Corners corners(const Coordinates<3> &point, int shift = 0);
  /// A fill value that has weight is an InputError.
  double mean(const Corners &corners, const Coordinates<3> &point) const;
  double at(const Coordinates<3> &point) { return mean(corners(point), point); }

  bool has_axes_of(const Interpolant &other) const;

private:
  struct Tile {
    Grid::Counts counts;
    std::vector<double> values;
  };

  /// The sample before a point, and the share of the way to the next. `own` is on the grid's map.
  std::pair<std::size_t, double> place(const GridAxis &axis, const Coordinates<3> &point,
                                       const Coordinates<3> &own) const;
  /// Tiles share their last samples with the next.
  const Tile &tile_of(Grid::Counts start);

  Grid grid;
  const Geography geography;
  const bool extends;
  const std::string name;
  const double factor;
  const std::array<double, 2> range;
  std::unordered_map<std::size_t, Tile> tiles;
  /// The keys of the tiles, the oldest first.
  std::deque<std::size_t> ages;
};

} // namespace tetwave::internal
