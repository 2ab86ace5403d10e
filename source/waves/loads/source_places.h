#pragma once

#include "base/errors.h"
#include "space/locate.h"

#include <tetwave/simulation/points.h>

namespace tetwave::internal {

/// Its name, or else such as `Source 3`.
inline std::string describe_source(const std::vector<Source<3>> &sources, std::size_t index) {
  return sources[index].name.empty() ? fmt::format("Source {}", index + 1) : sources[index].name;
}

inline bool has_plane_wave(const std::vector<Source<3>> &sources) {
  return std::any_of(sources.begin(), sources.end(),
                     [](const Source<3> &source) { return source.is_plane_wave(); });
}

/// The positions of the sources that are no plane waves.
std::vector<Vec3> point_positions(const std::vector<Source<3>> &sources);

/// A plane wave has no cells, and any other source outside the mesh is an InputError. Collective.
std::vector<std::vector<Location>> locate_sources(const MeshPart &part,
                                                  const std::vector<Source<3>> &sources);

} // namespace tetwave::internal
