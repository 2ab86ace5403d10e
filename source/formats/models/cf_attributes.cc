#include "formats/models/cf_attributes.h"

#include "base/errors.h"
#include "base/text.h"

#include <algorithm>
#include <array>

namespace tetwave::internal {

namespace {

/// By AxisMeaning.
const std::array<std::vector<std::string>, 9> axis_names{
    {{"x"},
     {"y"},
     {"z"},
     {"easting", "east", "projection_x_coordinate"},
     {"northing", "north", "projection_y_coordinate"},
     {"elevation", "height", "altitude", "height_above_mean_sea_level"},
     {"depth", "depth_below_geoid"},
     {"latitude", "lat"},
     {"longitude", "lon"}}};

/// Such as "down" in "km_downward", which public models have; empty if there is none.
std::string direction_in(const std::string &folded_unit) {
  for (const std::string_view word : {"downward", "down", "upward", "up"})
    if (const std::size_t n = folded_unit.size();
        n > word.size() && folded_unit.compare(n - word.size(), word.size(), word) == 0)
      return std::string(word);
  return "";
}

} // namespace

Unpacking::Unpacking(const NetcdfFile &file, const NetcdfVariable &variable) {
  if (fold_name(file.text_attribute(&variable, "_Unsigned")) == "true")
    wrap = NetcdfFile::signed_range(variable);
  const auto stored = [&](const char *name) {
    std::vector<double> values = file.number_attribute(variable, name);
    for (double &value : values)
      value += value < 0 ? wrap : 0;
    return values;
  };
  const auto take = [](const std::vector<double> &values, std::size_t k, double &target) {
    target = k < values.size() ? values[k] : target;
  };
  fills = stored("_FillValue");
  if (const auto fill = NetcdfFile::default_fill(variable); fills.empty() && fill && wrap == 0)
    fills = {*fill};
  for (const double fill : stored("missing_value"))
    fills.push_back(fill);
  take(stored("valid_range"), 0, least);
  take(stored("valid_range"), 1, most);
  take(stored("valid_min"), 0, least);
  take(stored("valid_max"), 0, most);
  take(file.number_attribute(variable, "scale_factor"), 0, scale);
  take(file.number_attribute(variable, "add_offset"), 0, offset);
  for (const char *name : {"scale_factor", "add_offset"})
    if (file.number_attribute(variable, name).empty() &&
        !file.text_attribute(&variable, name).empty())
      reject("the {} of '{}' is a text, not a number", name, excerpt(variable.name));
}

std::vector<double> Unpacking::operator()(std::vector<double> stored) const {
  for (double &value : stored) {
    value += value < 0 ? wrap : 0;
    const double slack = 1e-7 * std::abs(value); // an attribute may be in another precision
    const auto is_same = [&](double fill) { return std::abs(value - fill) <= slack; };
    const bool is_fill = std::any_of(fills.begin(), fills.end(), is_same) ||
                         value < least - slack || value > most + slack;
    value = is_fill ? std::nan("") : offset + scale * value;
  }
  return stored;
}

std::optional<AxisMeaning> meaning_of_name(const std::string &name) {
  for (std::size_t k = 0; k < axis_names.size(); ++k)
    if (find_name(name, axis_names[k]))
      return static_cast<AxisMeaning>(k);
  return std::nullopt;
}

std::optional<AxisMeaning> meaning_of(const NetcdfFile &file, const NetcdfVariable &variable) {
  const std::string standard = file.text_attribute(&variable, "standard_name");
  if (find_name(standard, {"grid_latitude", "grid_longitude"}) ||
      !file.text_attribute(&variable, "formula_terms").empty())
    reject("its axis '{}' is about a rotated pole, or given by a formula; resample the model onto "
           "plain axes",
           excerpt(variable.name));
  const std::string unit = fold_name(file.text_attribute(&variable, "units"));
  if (find_name(unit, {"degrees_north", "degree_north", "degrees_N", "degree_N"}))
    return AxisMeaning::latitude;
  if (find_name(unit, {"degrees_east", "degree_east", "degrees_E", "degree_E"}))
    return AxisMeaning::longitude;
  std::optional<AxisMeaning> meaning;
  for (const std::string &name : {standard, variable.name, file.text_attribute(&variable, "axis")})
    meaning = meaning ? meaning : meaning_of_name(name);
  if (!meaning && grows_downwards(file, variable))
    return AxisMeaning::z;
  if (meaning && *meaning <= AxisMeaning::y && unit.rfind("degree", 0) == 0)
    return meaning == AxisMeaning::x ? AxisMeaning::longitude : AxisMeaning::latitude;
  if (meaning >= AxisMeaning::latitude &&
      !find_name(unit, {"", "1", "deg", "degree", "degrees", "decimal degrees"}))
    reject("its axis '{}' has the unit '{}', but must be in degrees north or east",
           excerpt(variable.name), excerpt(file.text_attribute(&variable, "units")));
  return meaning;
}

std::optional<bool> grows_downwards(const NetcdfFile &file, const NetcdfVariable &variable) {
  std::string word = fold_name(file.text_attribute(&variable, "positive"));
  word = word.empty() ? direction_in(fold_name(file.text_attribute(&variable, "units"))) : word;
  if (word.empty())
    return std::nullopt;
  if (!find_name(word, {"up", "upward", "down", "downward"}))
    reject("'{}' has positive = '{}', which is neither up nor down", excerpt(variable.name),
           excerpt(word));
  return word[0] == 'd';
}

std::pair<double, std::string> split_factor(const std::string &unit) {
  char *end = nullptr;
  const double factor = std::strtod(unit.c_str(), &end);
  if (end == unit.c_str() || !(factor > 0) || !std::isfinite(factor))
    return {1, unit};
  const std::string rest = trim(end);
  return {factor, rest.find_first_of("*.") == 0 ? trim(rest.substr(1)) : rest};
}

double metres_of(const NetcdfFile &file, const NetcdfVariable &variable) {
  const std::string given = file.text_attribute(&variable, "units");
  auto [factor, unit] = split_factor(given);
  unit = fold_name(unit);
  unit.resize(unit.size() - direction_in(unit).size());
  unit.resize(unit.find_last_not_of('.') + 1);
  for (const auto &[metres, names] :
       std::initializer_list<std::pair<double, std::vector<std::string>>>{
           {1, {"", "m", "meter", "meters", "metre", "metres"}},
           {1000, {"km", "kilometer", "kilometers", "kilometre", "kilometres"}},
           {0.3048, {"ft", "foot", "feet"}},
           {1200.0 / 3937, {"US_survey_foot", "US_survey_feet"}},
           {0.01, {"cm"}},
           {0.001, {"mm"}}})
    if (find_name(unit, names))
      return factor * metres;
  reject("'{}' has the unit '{}', which is not a known length", excerpt(variable.name),
         excerpt(given));
}

bool is_auxiliary(const NetcdfFile &file, const NetcdfVariable &variable) {
  for (const NetcdfVariable &other : file.variables)
    for (const char *name :
         {"bounds", "climatology", "coordinates", "ancillary_variables", "cell_measures"})
      for (const std::string &word : split_words(file.text_attribute(&other, name)))
        if (word == variable.name)
          return true;
  return false;
}

} // namespace tetwave::internal
