#include "formats/binary.h"
#include "formats/models/grid.h"
#include "formats/words.h"

#include <algorithm>

namespace tetwave {

using namespace internal;
namespace fs = std::filesystem;

namespace {

const std::string &name_of(Property property) {
  return property_names()[static_cast<int>(property)];
}

/// 1 or 1000.
double factor_of(Property property, std::string unit) {
  const std::string given = unit;
  const auto is_sign = [](char c) { return std::isalpha(static_cast<unsigned char>(c)) == 0; };
  unit.erase(std::remove_if(unit.begin(), unit.end(), is_sign), unit.end());
  const bool is_density = property == Property::density;
  if (is_density ? find_name(unit, {"kgm", "kilogrammeter", "kilogramspercubicmeter"})
                 : find_name(unit, {"ms", "msec", "mps", "metersecond", "meterssecond",
                                    "meterspersecond", "metrespersecond"}))
    return 1;
  if (is_density
          ? find_name(unit, {"gcm", "gcc", "grcm", "gramcm", "kgdm", "kgl", "tm"})
          : find_name(unit, {"kms", "kmsec", "kmps", "kilometersecond", "kilometerspersecond"}))
    return 1000;
  if (!is_density && find_name(unit, {"fts", "ftsec"}))
    return 0.3048;
  reject("{} has the unit '{}', which is not known; take {}", name_of(property), excerpt(given),
         is_density ? "kg/m3 or g/cm3" : "m/s or km/s");
}

EarthModel::Field field_of(const fs::path &file, Property property, const PropertyGrid &given,
                           const ModelOptions &options, std::string &note, Warnings &warnings) {
  const std::string name = fmt::format("{}: {}", file.string(), name_of(property));
  note += " " + name_of(property);
  if (property >= Property::qp) {
    note += ";";
    return {interpolant(given.grid, options, name, 1, {0, 1e30})};
  }
  const bool is_density = property == Property::density;
  const double factor = !given.unit.empty()                     ? factor_of(property, given.unit)
                        : options.in_kilometres.value_or(false) ? 1000
                                                                : 1;
  const char *large = is_density ? "g/cm3" : "km/s";
  const char *plain = is_density ? "kg/m3" : "m/s";
  constexpr double greatest = 3e4;
  const auto at = interpolant(given.grid, options, name, factor,
                              {property == Property::s_speed ? 0 : 1e-300, greatest});
  double most = 0;
  for (const double value : given.grid.sample())
    most = value < 999 || factor * value < greatest ? std::max(most, value) : most;
  if (most > 0 && factor * most < 20 && !options.in_kilometres) {
    const std::string doubt =
        fmt::format("{} reaches only about {:.3g}, which looks like {} taken for {}",
                    name_of(property), most, large, plain);
    if (given.unit.empty())
      reject("{}; set Material/File units to km/s, or to m/s if that is meant", doubt);
    warnings.push_back({"doubtful-units", doubt + ". Mend its attribute 'units'."});
  }
  note += fmt::format(" in {};", !given.unit.empty() ? excerpt(given.unit)
                                 : factor == 1       ? plain
                                                     : large);
  return {at};
}

EarthModel::Field field_of(const fs::path &file, const Profile &profile, Property property,
                           const ModelOptions &options) {
  const auto depth_of = [sign = options.geography.z_is_up() ? -1 : 1,
                         datum = options.datum](double z) { return sign * (z - datum); };
  const auto table = std::make_shared<const std::array<std::vector<double>, 2>>(
      std::array{profile.depths, profile.columns.at(property)});
  const auto at_depth = [=, extends = options.extends](double depth) {
    const auto &[depths, values] = *table;
    if (depth > depths.back() + 1e-6 * (depths.back() - depths.front()) && !extends)
      reject("{}: it ends at a depth of {:g} m, but is needed at {:g}. Add rows, or set "
             "Material/Extend",
             file.string(), depths.back(), depth);
    if (!(depth > depths.front() && depth < depths.back()))
      return depth >= depths.back() ? values.back() : values.front();
    const std::size_t k =
        std::upper_bound(depths.begin(), depths.end(), depth) - depths.begin() - 1;
    return values[k] +
           (depth - depths[k]) / (depths[k + 1] - depths[k]) * (values[k + 1] - values[k]);
  };
  return {[=](const Coordinates<3> &x) { return at_depth(depth_of(x[2])); },
          [=](double low, double high) {
            const double hair = 1e-9 * (high - low);
            const double first = std::min(depth_of(low), depth_of(high)) + hair;
            const double last = std::max(depth_of(low), depth_of(high)) - hair;
            bool is_same = at_depth(first) == at_depth(last);
            for (std::size_t k = 0; k < (*table)[0].size(); ++k)
              is_same = is_same && ((*table)[0][k] < first || (*table)[0][k] > last ||
                                    (*table)[1][k] == at_depth(first));
            return is_same;
          }};
}

std::vector<double> jumps_of(const Profile &profile, const ModelOptions &options) {
  std::vector<double> jumps;
  for (std::size_t k = 1; k < profile.depths.size(); ++k)
    if (profile.depths[k] == profile.depths[k - 1] &&
        std::any_of(profile.columns.begin(), profile.columns.end(),
                    [&](const auto &column) { return column.second[k] != column.second[k - 1]; }))
      jumps.push_back(options.datum + (options.geography.z_is_up() ? -1 : 1) * profile.depths[k]);
  jumps.erase(std::unique(jumps.begin(), jumps.end()), jumps.end());
  return jumps;
}

/// Whether its first bytes are digits and the like, in any encoding.
bool is_text(const fs::path &file) {
  const std::string start = read_stretch(file, 0, 400);
  const auto n_odd = std::count_if(start.begin(), start.end(),
                                   [](char c) { return c != 0 && (c < '\t' || c > '~'); });
  return 20 * n_odd < static_cast<std::ptrdiff_t>(start.size()) &&
         start.find_first_of("\r\n") != std::string::npos;
}

} // namespace

void EarthModel::read(const fs::path &file, const ModelOptions &options, Remarks &remarks,
                      std::optional<Property> only) {
  const std::string extension = extension_of(file);
  const bool is_profile = extension == ".nd" || extension == ".tvel";
  const bool is_segy = extension == ".sgy" || extension == ".segy";
  const bool is_tomography =
      !is_profile && is_text(file) && !is_segy && !is_netcdf(file) && !(only && options.counts);
  const std::string text = is_profile || is_tomography ? read_long_text(file) : "";
  std::map<Property, Field> found;
  std::string note;
  Warnings warnings;
  in_context(file.string(), [&] {
    if (is_profile) {
      const Profile profile = parse_profile(text, extension == ".tvel");
      note = "a 1-D model:";
      for (const auto &column : profile.columns) {
        found[column.first] = field_of(file, profile, column.first, options);
        note += " " + name_of(column.first) + ";";
      }
      note += fmt::format(" in km, km/s and g/cm3, with depth 0 at z = {:g} and z pointing {}",
                          options.datum, options.geography.z_is_up() ? "up" : "down");
      jumps = jumps_of(profile, options);
      has_depths = true;
      if (!options.geography.has_axes())
        warnings.push_back(assumed_axes());
    } else {
      PropertyGrids grids;
      note = is_tomography ? "SPECFEM's tomography file" : "netCDF or HDF5";
      if (is_tomography) {
        grids = parse_tomography(text, options);
      } else if (is_netcdf(file)) {
        grids = read_netcdf_grids(file, options, only, warnings);
      } else {
        const auto stretches = [file](std::uint64_t start, std::size_t n) {
          return read_stretch(file, start, n);
        };
        std::error_code ignored; // reading names the fault
        grids[only.value_or(Property::p_speed)].grid =
            is_segy ? read_segy_grid(stretches, std::filesystem::file_size(file, ignored), options,
                                     note)
                    : read_raw_grid(file, options, note);
        if (!only)
          reject("it does not say what it holds; write 'vp: FILE', or vs, rho, qp or qs");
      }
      note += ":";
      for (const auto &[property, grid] : grids)
        if (only.value_or(property) == property)
          found[property] = field_of(file, property, grid, options, note, warnings);
      for (const GridAxis &axis : grids.begin()->second.grid.axes)
        has_depths = has_depths || axis.is_from_depths;
      note += " with " + grids.begin()->second.grid.describe();
    }
    if (only && found.count(*only) == 0)
      reject("it has no {}", name_of(*only));
    for (const auto &[property, field] : found)
      if (only.value_or(property) == property && !fields.emplace(property, field).second)
        reject("{} is in an earlier file too; write 'vp: FILE' to take one property",
               name_of(property));
  });
  remarks.notes.push_back(fmt::format("{} is {}.", file.filename().string(), note));
  for (const Warning &warning : warnings)
    remarks.warnings.push_back({warning.kind, file.string() + ": " + warning.message});
}

double EarthModel::at(Property property, const Coordinates<3> &point) const {
  if (!has(property))
    reject("the model has no {}", name_of(property));
  return fields.at(property).at(point);
}

bool EarthModel::is_uniform(Property property, double low, double high) const {
  return has(property) && fields.at(property).is_uniform &&
         fields.at(property).is_uniform(low, high);
}

MaterialRegion<3> EarthModel::region(bool is_elastic) const {
  MaterialRegion<3> result([model = *this, is_elastic](const Coordinates<3> &x) {
    const double density = model.at(Property::density, x);
    const double p_speed = model.at(Property::p_speed, x);
    if (!is_elastic)
      return Material<3>::acoustic(density, p_speed);
    const double s_speed = model.at(Property::s_speed, x);
    return s_speed == 0 ? Material<3>::fluid(density, p_speed)
                        : Material<3>::elastic(density, p_speed, s_speed);
  });
  if (has(Property::qp) || has(Property::qs))
    result.set_quality([model = *this](const Coordinates<3> &x) {
      const auto of = [&](Property property) {
        return model.has(property) ? model.at(property, x) : 0;
      };
      return Quality{of(Property::qp), of(Property::qs)};
    });
  return result;
}

} // namespace tetwave
