#pragma once

#include "formats/binary.h"

#include <tetwave/formats/earth_model.h>

// What the formats of models share. Errors at reading do not name the file, but later ones do.
namespace tetwave::internal {

struct GridAxis {
  enum Kind { x, y, z, latitude, longitude } kind;
  /// In the mesh's coordinates or in degrees; they grow, or they fall.
  std::vector<double> values;

  const char *name() const;

  bool is_from_depths = false;
  /// Whether the values are the middles of cells, so that it reaches half a step further.
  bool has_cells = false;

  /// How a netCDF file has it, so that it can be written alike.
  struct Stored {
    std::string name;
    std::vector<double> values;
    std::map<std::string, std::string> attributes;
  };
  std::optional<Stored> stored = {};
};

/// Values on a grid as a file has them, with the slowest axis first.
struct Grid {
  using Counts = std::array<std::size_t, 3>;

  std::array<GridAxis, 3> axes;
  /// From the first indices and the counts. Fill values are not numbers.
  std::function<std::vector<double>(const Counts &, const Counts &)> read;
  /// How many samples along each axis are worth reading at once.
  std::size_t tile_side = 24;
  /// If its x and y are those of another map than the mesh's.
  std::function<Coordinates<3>(const Coordinates<3> &)> from_mesh = {};

  /// Some of its values, from the middle and the corners.
  std::vector<double> sample() const;
  std::string describe(unsigned dim = 3) const;
};

/// For a file that is read a row at a time, at little cost for each.
constexpr std::size_t side_of_plain_tiles = 4;

/// A grid from which a property comes.
struct PropertyGrid {
  Grid grid;
  /// Its unit, as the file gives it; may be empty.
  std::string unit = {};
};

using PropertyGrids = std::map<Property, PropertyGrid>;

/// In the order of the enumeration.
const std::vector<std::string> &property_names();

/// The axes of ModelOptions::order, as 0, 1 and 2.
std::array<unsigned, 3> axis_order(const ModelOptions &options, const std::string &reason);

/// A file of grids as its format sees it.
struct GridFile {
  const std::filesystem::path &path;
  bool is_text;
  const ModelOptions &options;
  /// The property that the user has named.
  std::optional<Property> only;
  /// For the format to say what the file is, and what is doubtful in it.
  std::string &note;
  Warnings &warnings;
};

/// Whether its first bytes are digits and the like, in any encoding.
bool is_text(const std::filesystem::path &file);

/// In whichever format it is.
PropertyGrids read_grids(const GridFile &file);

PropertyGrids read_netcdf_grids(const std::filesystem::path &file, const ModelOptions &options,
                                std::optional<Property> only, Warnings &warnings);
PropertyGrids parse_tomography(const std::string &text, const ModelOptions &options);
Grid read_raw_grid(const std::filesystem::path &file, const ModelOptions &options,
                   std::string &note);
/// Its unit is for a speed.
PropertyGrid read_segy_grid(const Stretches &stretches, std::uint64_t size,
                            const ModelOptions &options, std::string &note, Warnings &warnings);

/// Even axes from the options, for so many samples along x, y and z.
std::array<GridAxis, 3> even_axes(const ModelOptions &options, const Grid::Counts &counts,
                                  const std::array<unsigned, 3> &order);

/// For files that are known by depth, latitude or the like.
Warning assumed_axes();

/// A 1-D model in SI units, by depth. A repeated depth is a jump.
struct Profile {
  std::vector<double> depths;
  std::map<Property, std::vector<double>> columns;
};

Profile parse_profile(const std::string &text, bool has_titles);

} // namespace tetwave::internal
