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
    /// In the whole grid.
    std::array<std::size_t, 8> indices;
  };

  /// Values outside `range` count as fill values. Messages begin with `name`. Angles have a
  /// `period`, and go the short way round.
  Interpolant(Grid given, const ModelOptions &options, std::string name, double factor,
              const std::array<double, 2> &range, double period = 0);

  /// With a `shift`, those so many samples further along z.
  Corners corners(const Coordinates<3> &point, int shift = 0);
  /// A fill value that has weight is an InputError.
  double mean(const Corners &corners, const Coordinates<3> &point) const;
  double at(const Coordinates<3> &point) { return mean(corners(point), point); }

  bool has_axes_of(const Interpolant &other) const;
  const Grid &given() const { return grid; }
  bool is_valid(double value) const { return value >= range[0] && value <= range[1]; }
  /// All of them, times the factor. Fill values are 0.
  std::vector<double> samples() const;

  const Geography geography;

private:
  struct Tile {
    Grid::Counts counts;
    std::vector<double> values;
  };

  /// The sample before a point, and the share of the way to the next. `own` is on the grid's map.
  std::pair<std::size_t, double> place(const GridAxis &axis, const Coordinates<3> &point,
                                       const Coordinates<3> &own) const;
  /// For messages.
  std::string describe(const Coordinates<3> &point) const;
  /// Tiles share their last samples with the next.
  const Tile &tile_of(Grid::Counts start);

  Grid grid;

  const bool extends;
  const std::string name;
  const double factor;
  const std::array<double, 2> range;
  const double period;
  const bool is_section;
  std::unordered_map<std::size_t, Tile> tiles;
  /// The keys of the tiles, the oldest first.
  std::deque<std::size_t> ages;
};

} // namespace tetwave::internal
