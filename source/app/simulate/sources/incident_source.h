#pragma once

#include "app/simulate/sources/source_section.h"
#include "app/simulate/sources/wavelet_keys.h"

// A plane wave that comes in from outside.
namespace tetwave::app::incident_source {

using namespace internal;

inline void declare(Parameters &parameters) {
  parameters.declare(
      "Source/Polarization", "",
      "Of a plane wave in a solid: x, y, z, along its Direction or across it; or P, SV or SH. "
      "Position is where, unreflected, the wave would be Amplitude times the wavelet.");
  parameters.declare("Source/Motion", "displacement",
                     "What the wavelet of a plane wave in a solid is: displacement, velocity or "
                     "acceleration. In a fluid it is the pressure.");
}

inline bool is(const SourceSection &keys) {
  return keys.type() == SourceType::plane_wave;
}

/// SV lies in the vertical plane of the direction, and leans the way that the wave goes along the
/// ground. SH is to the left of that way, if z is up. For a vertical wave that way is x.
inline Vec3 polarization_of(const Value &value, const Vec3 &direction) {
  const std::optional<std::size_t> name = find_name(value.text, {"P", "SV", "SH"});
  if (!name) {
    const Vec3 given = to_vec3(value.point());
    if (given.isZero(0))
      value.fail("all of its numbers are zero");
    return given.normalized();
  }
  if (name == 2U && value.dim == 2)
    value.fail("an SH wave moves out of the plane. It obeys the acoustic equation: take that "
               "model, with the S speed for the P speed, 1 / (density S speed^2) for the Density, "
               "and neumann for a free surface");
  const Vec3 up = Vec3::Unit(value.dim - 1);
  const double rise = direction.dot(up);
  const Vec3 level = direction - rise * up;
  const Vec3 ahead = level.norm() > 1e-12 ? level.normalized() : Vec3::UnitX();
  return name == 0U   ? direction
         : name == 1U ? Vec3((rise < 0 ? -1 : 1) * (rise * ahead - level.norm() * up))
                      : up.cross(ahead);
}

inline Source<3> plane_wave(const SourceSection &keys) {
  keys.refuse({"File", "Surface", "Profile", "Elements", "Moment tensor", "Strike", "Dip", "Rake",
               "Moment", "Magnitude"},
              "a plane wave has no use for this");
  if (keys["Position"].empty())
    keys["Position"].fail(
        "a plane wave needs one: where, unreflected, it would be Amplitude times the wavelet");
  const Vec3 direction = to_vec3(keys["Direction"].point()).normalized();
  if (direction.isZero(0))
    keys["Direction"].fail("all of its numbers are zero");
  Source<3> source{keys["Position"].point(), {}, {}, read_wavelet(keys.parameters, keys.name)};
  source.direction = to_coordinates(direction);
  source.time_derivative = keys["Motion"].choice({"displacement", "velocity", "acceleration"});
  const Value &polarization = keys["Polarization"];
  if (keys.is_acoustic)
    keys.parameters.warn_if_unused(polarization.key, "in an acoustic model");
  else if (!polarization.empty())
    source.force = to_coordinates(polarization_of(polarization, direction));
  if (to_vec3(source.force).cross(direction).norm() < 0.05) // a fluid may have it
    source.pressure = 1;
  if (keys["Amplitude"].number() == 0)
    keys["Amplitude"].fail("that of a plane wave cannot be 0; take Type = none");
  scale_source(source, keys["Amplitude"].number());
  if (is_by_depth(keys.parameters, keys.name))
    source.position =
        from_depths(keys["Vertical"], keys.site, keys.site.first_mesh(), {source.position},
                    [&](std::size_t) { return keys["Position"].place(); })[0];
  return source;
}

inline std::vector<std::vector<SourceGroup>> read(const std::vector<SourceSection> &sections) {
  std::vector<std::vector<SourceGroup>> groups;
  groups.reserve(sections.size());
  for (const SourceSection &keys : sections)
    groups.emplace_back(1, group_of({plane_wave(keys)}));
  return groups;
}

} // namespace tetwave::app::incident_source
