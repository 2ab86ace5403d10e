#include "formats/models/cf_attributes.h"
#include "formats/models/interpolant.h"
#include "formats/words.h"

#include "formats/models/matter.h"
#include <algorithm>

namespace tetwave {

using namespace internal;
namespace fs = std::filesystem;

namespace {

const std::string &name_of(Property property) {
  return property_names()[static_cast<int>(property)];
}

/// The size of a unit, in SI units.
double factor_of(Property property, const std::string &given) {
  auto [factor, unit] = split_factor(given);
  const bool is_density = property == Property::density;
  // Only letters are compared, so any other power would pass unseen.
  if (unit.find_first_of(is_density ? "012456789" : "023456789") != std::string::npos)
    unit.clear();
  const auto is_sign = [](char c) { return std::isalpha(static_cast<unsigned char>(c)) == 0; };
  unit.erase(std::remove_if(unit.begin(), unit.end(), is_sign), unit.end());
  if (is_density ? find_name(unit, {"kgm", "kilogrammeter", "kilogramspercubicmeter"})
                 : find_name(unit, {"ms", "msec", "mps", "metersecond", "meterssecond",
                                    "meterspersecond", "metrespersecond"}))
    return factor;
  if (is_density
          ? find_name(unit, {"gcm", "gcc", "grcm", "gramcm", "kgdm", "kgl", "tm"})
          : find_name(unit, {"kms", "kmsec", "kmps", "kilometersecond", "kilometerspersecond"}))
    return 1000 * factor;
  if (!is_density && find_name(unit, {"fts", "ftsec"}))
    return 0.3048 * factor;
  reject("{} has the unit '{}', which is not known; take {}", name_of(property), excerpt(given),
         is_density ? "kg/m3 or g/cm3" : "m/s or km/s");
}

EarthModel::Field field_of(const fs::path &file, Property property, const PropertyGrid &given,
                           const ModelOptions &options, std::string &note, Warnings &warnings) {
  const std::string name = fmt::format("{}: {}", file.string(), name_of(property));
  note += " " + name_of(property);
  const auto on_grid = [&](double factor, const std::array<double, 2> &range, double period = 0) {
    const auto grid =
        std::make_shared<Interpolant>(given.grid, options, name, factor, range, period);
    return EarthModel::Field{[grid](const Coordinates<3> &x) { return grid->at(x); }, {}, grid};
  };
  if (property >= Property::tilt) {
    const bool in_radians = fold_name(given.unit).rfind("rad", 0) == 0;
    note += in_radians ? " in radians;" : " in degrees;";
    return on_grid(in_radians ? 180 / pi : 1, {-720, 720}, 360);
  }
  if (property >= Property::qp) {
    note += ";";
    return on_grid(1, {0, 1e30});
  }
  const bool is_density = property == Property::density;
  const double factor = !given.unit.empty()                     ? factor_of(property, given.unit)
                        : options.in_kilometres.value_or(false) ? 1000
                                                                : 1;
  const char *large = is_density ? "g/cm3" : "km/s";
  const char *plain = is_density ? "kg/m3" : "m/s";
  constexpr double greatest = 3e4;
  EarthModel::Field field = on_grid(factor, {property == Property::s_speed ? 0 : 1e-300, greatest});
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
  return field;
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

} // namespace

void EarthModel::read(const fs::path &file, const ModelOptions &options, Remarks &remarks,
                      std::optional<Property> only) {
  const std::string extension = extension_of(file);
  const bool is_profile = extension == ".nd" || extension == ".tvel";
  const bool is_plain_text = !is_profile && is_text(file);
  const std::string text = is_profile ? read_long_text(file) : "";
  is_section = options.dimension == 2;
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
      note += fmt::format(
          " in km, km/s and g/cm3, with depth 0 at {0} = {1:g} and {0} pointing {2}",
          is_section ? 'y' : 'z', options.datum, options.geography.z_is_up() ? "up" : "down");
      jumps = jumps_of(profile, options);
      has_depths = true;
      if (!options.geography.has_axes())
        warnings.push_back(assumed_axes());
    } else {
      const PropertyGrids grids = read_grids({file, is_plain_text, options, only, note, warnings});
      note += ":";
      for (const auto &[property, grid] : grids)
        if (only.value_or(property) == property)
          found[property] = field_of(file, property, grid, options, note, warnings);
      for (const GridAxis &axis : grids.begin()->second.grid.axes)
        has_depths = has_depths || axis.is_from_depths;
      note += " with " + grids.begin()->second.grid.describe(options.dimension);
    }
    if (only && found.count(*only) == 0)
      reject("it has no {}", name_of(*only));
    for (const auto &[property, field] : found)
      if (only.value_or(property) == property && !fields.emplace(property, field).second)
        reject("{} is in an earlier file too; write 'vp: FILE' to take one property",
               name_of(property));
  });
  for (auto &[property, field] : fields)
    for (const auto &[k, kind] : {std::pair{0, Property::s_speed}, {1, Property::density}})
      if (field.grid && has(kind) && fields.at(kind).grid &&
          field.grid->has_axes_of(*fields.at(kind).grid))
        field.alike[k] = fields.at(kind).grid;
  remarks.notes.push_back(fmt::format("{} is {}.", file.filename().string(), note));
  for (const Warning &warning : warnings)
    remarks.warnings.push_back({warning.kind, file.string() + ": " + warning.message});
}

double EarthModel::at(Property property, const Coordinates<3> &point) const {
  const Coordinates<3> place = place_of(point);
  if (!has(property))
    reject("the model has no {}", name_of(property));
  const Field &field = fields.at(property);
  const std::optional<std::array<bool, 3>> matters = matters_at(field, place);
  return matters ? field.grid->mean(corners_of_matters(field, *matters, place), place)
                 : field.at(place);
}

std::optional<std::array<bool, 3>> EarthModel::matters_at(const Field &field,
                                                          const Coordinates<3> &place) const {
  std::array<bool, 3> own = takes;
  if (keeps_solids_apart && field.alike[0]) {
    const bool is_solid = fields.at(Property::s_speed).at(place) > 0;
    own = {true, !is_solid, !is_solid};
  }
  return own != std::array{true, true, true} && (field.alike[0] || field.alike[1])
             ? std::optional(own)
             : std::nullopt;
}

bool EarthModel::has_grid() const {
  return std::any_of(fields.begin(), fields.end(),
                     [](const auto &entry) { return entry.second.grid != nullptr; });
}

EarthModel EarthModel::within(const std::vector<Coordinates<3>> &points, bool is_elastic,
                              Remarks &remarks) const {
  const auto telling = std::find_if(fields.begin(), fields.end(), [](const auto &entry) {
    return entry.second.alike[0] || entry.second.alike[1];
  });
  if (telling == fields.end())
    return *this;
  std::array<double, 3> n_inside{};
  std::array<bool, 3> is_met{};
  for (const Coordinates<3> &point : points)
    try {
      std::array<Matter, 8> matters = matters_around(telling->second, place_of(point), 0);
      if (!is_elastic)
        std::replace(matters.begin(), matters.end(), fluid, solid);
      for (const Matter matter : matters)
        is_met[matter] = true;
      n_inside[matters[0]] += std::count(matters.begin(), matters.end(), matters[0]) == 8 ? 1 : 0;
    } catch (const InputError &) { // whoever needs the model there is told
      continue;
    }
  EarthModel model = *this;
  // The faces of a mesh miss those of the grid here and there.
  const double few = 0.02 * (n_inside[solid] + n_inside[fluid] + n_inside[air]);
  for (const Matter matter : {solid, fluid, air})
    model.takes[matter] = few == 0 || n_inside[is_elastic || matter == air ? matter : solid] > few;
  model.keeps_solids_apart =
      is_elastic && model.takes[solid] && (model.takes[fluid] || model.takes[air]);
  for (const Matter matter : {solid, fluid, air})
    if (is_met[matter] && !model.takes[matter])
      remarks.notes.push_back(fmt::format("the grid's samples of {} beside them are passed over.",
                                          std::array{"ground", "water", "air"}[matter]));
  return model;
}

bool EarthModel::is_uniform(Property property, double low, double high) const {
  return has(property) && fields.at(property).is_uniform &&
         fields.at(property).is_uniform(low, high);
}

MaterialRegion<3> EarthModel::region(bool is_elastic) const {
  Remarks none;
  const bool is_narrowed = takes != std::array{true, true, true};
  const EarthModel model = is_narrowed ? *this : within({}, is_elastic, none);
  MaterialRegion<3> result([model, is_elastic](const Coordinates<3> &x) {
    const double density = model.at(Property::density, x);
    const double p_speed = model.at(Property::p_speed, x);
    if (!is_elastic)
      return Material<3>::acoustic(density, p_speed);
    const double s_speed = model.at(Property::s_speed, x);
    return s_speed == 0 ? Material<3>::fluid(density, p_speed)
                        : Material<3>::elastic(density, p_speed, s_speed);
  });
  if (has(Property::qp) || has(Property::qs) || has(Property::q_kappa))
    result.set_quality([model, is_elastic](const Coordinates<3> &x) {
      const auto of = [&](Property property) {
        return model.has(property) ? model.at(property, x) : 0;
      };
      if (model.has(Property::q_kappa) && !model.has(Property::qp))
        return Quality::of_moduli(of(Property::q_kappa), of(Property::qs), of(Property::p_speed),
                                  is_elastic ? of(Property::s_speed) : 0);
      return Quality{of(Property::qp), of(Property::qs)};
    });
  return result;
}

} // namespace tetwave
