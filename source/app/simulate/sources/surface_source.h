#pragma once

#include "app/input/expression.h"
#include "app/simulate/sources/source_section.h"
#include "app/simulate/sources/wavelet_keys.h"
#include "base/simplex.h"

// A pressure or a traction on tagged faces.
namespace tetwave::app::surface_source {

using namespace internal;

inline void declare(Parameters &parameters) {
  parameters.declare("Source/Surface", "",
                     "The tags of free faces that Amplitude presses on; with Type = force, it "
                     "times Direction is a traction.");
  parameters.declare("Source/Profile", "",
                     "An expression of x, y and z that multiplies the load on a Surface.");
}

inline bool is(const SourceSection &keys) {
  return !keys["Surface"].empty();
}

inline std::vector<Source<3>> on_surface(const SourceSection &keys) {
  keys.refuse({"Position", "Moment tensor", "Strike", "Dip", "Rake", "Moment", "Magnitude"},
              "a source on a Surface is a pressure or a traction, and has no use for this");
  const SourceType type = keys.type();
  if (type == SourceType::moment_tensor)
    keys["Type"].fail("a source on a Surface is a pressure or a traction");
  const double amplitude = keys["Amplitude"].number();
  SurfaceLoad<3> load{keys["Surface"].names(), read_wavelet(keys.parameters, keys.name)};
  if (type == SourceType::force ||
      (type == SourceType::automatic && keys.is_changed("Direction"))) {
    load.traction = to_coordinates(amplitude * to_vec3(keys["Direction"].point()));
  } else {
    load.pressure = amplitude;
    keys.parameters.warn_if_unused(keys.name + "/Direction", "except on a force");
  }
  if (const Value &profile = keys["Profile"]; !profile.empty())
    load.profile = profile.expression();
  const SimulationMesh<3> &mesh = keys.site.mesh();
  return keys["Surface"].blame([&] { return surface_sources(mesh, keys.site.setup, load); });
}

inline std::vector<std::vector<SourceGroup>> read(const std::vector<SourceSection> &sections) {
  std::vector<std::vector<SourceGroup>> groups;
  for (const SourceSection &keys : sections) {
    keys.parameters.warn_if_unused(keys.name + "/Smoothing", "without an SRF file");
    groups.emplace_back(1, group_of(on_surface(keys)));
  }
  return groups;
}

} // namespace tetwave::app::surface_source
