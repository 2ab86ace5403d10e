#pragma once

#include "app/input/model_keys.h"
#include "app/simulate/sources/source_section.h"
#include "app/simulate/sources/wavelet_keys.h"
#include "base/simplex.h"
#include "base/text.h"

// A pressure, a force or a moment at one point.
namespace tetwave::app::point_source {

using namespace internal;

inline void declare(Parameters &parameters) {
  parameters.declare("Source/Position", "",
                     "x, y, z. Without it, a File or a Surface there is no source.");
  parameters.declare("Source/Vertical", "z",
                     "z; depth if the third number of Position is the depth below the surface; or "
                     "sea floor if it is that below the top of the solid.");
  parameters.declare(
      "Source/Direction", "0, 0, 1",
      "Of a force, where it is not normalized; or that in which a plane wave travels.");
  parameters.declare("Source/Moment tensor", "1, 1, 1, 0, 0, 0",
                     "xx, yy, zz, xy, xz, yz; in 2-D xx, yy, xy. The default is an explosion.");
  parameters.declare(
      "Source/Strike", "",
      "In degrees from north. With Dip, Rake and Moment or Magnitude, in place of Moment tensor.");
  parameters.declare("Source/Dip", "", "From 0 to 90, to the right of the strike.");
  parameters.declare("Source/Rake", "",
                     "The slip of the hanging wall: 0 is left-lateral, and 90 a thrust.");
  parameters.declare("Source/Moment", "", "In N m.");
  parameters.declare("Source/Magnitude", "", "Mw, for a moment of 10^(1.5 Mw + 9.1) N m.");
}

inline bool is(const SourceSection &keys) {
  return !keys["Position"].empty();
}

inline bool is_fault(const SourceSection &keys) {
  return keys.is_changed("Strike") || keys.is_changed("Dip") || keys.is_changed("Rake") ||
         keys.is_changed("Moment") || keys.is_changed("Magnitude");
}

inline SourceType point_type(const SourceSection &keys) {
  SourceType type = keys.type();
  // A full template has both keys, at their defaults.
  const bool names_moment =
      is_fault(keys) || (keys.parameters.is_set(keys.name + "/Moment tensor") &&
                         !keys.parameters.is_set(keys.name + "/Direction"));
  if (type == SourceType::automatic && names_moment && !keys.is_acoustic)
    keys["Type"].text = "moment tensor";
  if (type == SourceType::automatic)
    type = keys.is_changed("Moment tensor") || (names_moment && !keys.is_acoustic)
               ? SourceType::moment_tensor
               : (keys.is_acoustic && !keys.is_changed("Direction") ? SourceType::pressure
                                                                    : SourceType::force);
  const std::string &s_speed = keys.parameters["Material/S wave speed"].text;
  const bool may_have_fluid =
      s_speed.find_first_of(":?") != std::string::npos || parse_plain_number(s_speed) == 0.0 ||
      !keys.parameters["Material/File"].empty() || !keys.parameters["Material/Stiffness"].empty();
  if (keys.is_acoustic ? type != SourceType::pressure
                       : type == SourceType::pressure && !may_have_fluid)
    keys["Type"].fail(
        "an acoustic material takes a pressure source, and an elastic one a force or a "
        "moment tensor");
  if (type != SourceType::moment_tensor)
    keys.refuse({"Strike", "Dip", "Rake", "Moment", "Magnitude"},
                "a fault needs an elastic model, and Type = moment tensor");
  return type;
}

inline std::array<Coordinates<3>, 3> fault_moment(const SourceSection &keys,
                                                  const Coordinates<3> &position) {
  keys.refuse({"Moment tensor"}, "Strike, Dip and Rake take its place; remove it or them");
  const Value &magnitude = keys["Magnitude"];
  if (magnitude.empty() == keys["Moment"].empty())
    keys["Moment"].fail("Strike, Dip and Rake need either this or Magnitude");
  const double moment = magnitude.empty() ? keys["Moment"].positive()
                                          : moment_of_magnitude(magnitude.number(-20, 12));
  assume_axes(keys.parameters, keys.name + "/Strike");
  Source<3> source;
  source.moment =
      double_couple(keys["Strike"].number(-360, 360) - keys["Position"].blame([&] {
        return keys.site.geography.convergence(position);
      }),
                    keys["Dip"].number(0, 90), keys["Rake"].number(-360, 360), keys.site.geography);
  scale_source(source, moment);
  const auto &m = source.moment;
  if (keys.parameters.notes.size() < 20)
    keys.parameters.notes.push_back(fmt::format(
        "{} has a moment of {:.6g} N m. Its tensor (xx, yy, zz, xy, xz, yz) is ({:.6g}), with x, "
        "y, z = {}.",
        keys.name, moment,
        fmt::join(std::array{m[0][0], m[1][1], m[2][2], m[0][1], m[0][2], m[1][2]}, ", "),
        keys.site.geography.z_is_up() ? "east, north, up" : "north, east, down"));
  return m;
}

inline Source<3> at_point(const SourceSection &keys) {
  const SourceType type = point_type(keys);
  if (type != SourceType::force)
    keys.parameters.warn_if_unused(keys.name + "/Direction", "except on a force");
  if (type != SourceType::moment_tensor)
    keys.parameters.warn_if_unused(keys.name + "/Moment tensor", "unless Type is moment tensor");
  Source<3> source{keys["Position"].point(), {}, {}, read_wavelet(keys.parameters, keys.name)};
  const Value &shape = keys[type == SourceType::moment_tensor ? "Moment tensor" : "Direction"];
  std::vector<double> numbers =
      type == SourceType::pressure
          ? std::vector<double>{1, 0, 0}
          : shape.tuple({type == SourceType::force ? shape.dim : 3 * shape.dim - 3});
  if (std::all_of(numbers.begin(), numbers.end(), [](double x) { return x == 0; }))
    shape.fail("all of its numbers are zero");
  if (shape.dim == 2 && type == SourceType::moment_tensor)
    numbers = {numbers[0], numbers[1], 0, numbers[2], 0, 0};
  numbers.resize(6);
  if (is_fault(keys))
    source.moment = fault_moment(keys, source.position);
  else if (type == SourceType::moment_tensor)
    source.moment = {{{numbers[0], numbers[3], numbers[4]},
                      {numbers[3], numbers[1], numbers[5]},
                      {numbers[4], numbers[5], numbers[2]}}};
  else if (type == SourceType::pressure && !keys.is_acoustic)
    source.pressure = 1;
  else
    source.force = {numbers[0], numbers[1], numbers[2]};
  scale_source(source, keys["Amplitude"].number());
  return source;
}

inline std::vector<std::vector<SourceGroup>> read(const std::vector<SourceSection> &sections) {
  std::vector<std::vector<SourceGroup>> groups;
  std::array<std::vector<std::size_t>, 2> buried; // below the surface, and below the sea floor
  for (const SourceSection &keys : sections) {
    keys.parameters.warn_if_unused(keys.name + "/Smoothing", "without an SRF file");
    keys.parameters.warn_if_unused(keys.name + "/Profile", "without a Surface");
    const Source<3> source = at_point(keys);
    if (is_by_depth(keys.parameters, keys.name))
      buried[find_name(keys["Vertical"].text, {"depth"}) ? 0 : 1].push_back(groups.size());
    groups.emplace_back(1, group_of({source}));
  }
  for (const std::vector<std::size_t> &own : buried) {
    if (own.empty())
      continue;
    std::vector<Coordinates<3>> points(own.size());
    std::transform(own.begin(), own.end(), points.begin(),
                   [&](std::size_t k) { return groups[k][0].sources[0].position; });
    const SourceSection &first = sections[own[0]];
    points = from_depths(first["Vertical"], first.site, first.site.mesh(), points,
                         [&](std::size_t k) { return sections[own[k]]["Position"].place(); });
    for (std::size_t k = 0; k < own.size(); ++k)
      groups[own[k]][0].sources[0].position = points[k];
  }
  return groups;
}

} // namespace tetwave::app::point_source
