#pragma once

#include "formats/netcdf_file.h"

// What the CF conventions say of the numbers in a netCDF variable.
namespace tetwave::internal {

/// From stored numbers to their values. Those that are missing or not valid become not a number.
class Unpacking {
public:
  Unpacking(const NetcdfFile &file, const NetcdfVariable &variable);

  std::vector<double> operator()(std::vector<double> stored) const;

private:
  /// Added to a negative number that stands for an unsigned one.
  double wrap = 0;
  std::vector<double> fills;
  double least = -1e30;
  double most = 1e30;
  double scale = 1;
  double offset = 0;
};

enum class AxisMeaning { x, y, z, east, north, height, depth, latitude, longitude };

/// By its name alone.
std::optional<AxisMeaning> meaning_of_name(const std::string &name);

/// By its standard name, units, name and axis. A kind of axis that is not read is an InputError.
std::optional<AxisMeaning> meaning_of(const NetcdfFile &file, const NetcdfVariable &variable);

/// Whether its values grow downwards, if an attribute says so.
std::optional<bool> grows_downwards(const NetcdfFile &file, const NetcdfVariable &variable);

/// The size of its unit of length; 1 without any.
double metres_of(const NetcdfFile &file, const NetcdfVariable &variable);

/// A unit such as "100 m", as its leading factor and the rest.
std::pair<double, std::string> split_factor(const std::string &unit);

/// Whether another variable names it as its bounds, coordinates or the like.
bool is_auxiliary(const NetcdfFile &file, const NetcdfVariable &variable);

} // namespace tetwave::internal
