#include "waves/loads/source_places.h"

namespace tetwave::internal {

std::vector<Vec3> point_positions(const std::vector<Source<3>> &sources) {
  std::vector<Vec3> positions;
  for (std::size_t k = 0; k < sources.size(); ++k) {
    if (!to_vec3(sources[k].position).allFinite())
      reject("{} has a position that is not finite", describe_source(sources, k));
    if (!sources[k].is_plane_wave())
      positions.push_back(to_vec3(sources[k].position));
  }
  return positions;
}

std::vector<std::vector<Location>> locate_sources(const MeshPart &part,
                                                  const std::vector<Source<3>> &sources) {
  std::vector<std::size_t> indices;
  for (std::size_t k = 0; k < sources.size(); ++k)
    if (!sources[k].is_plane_wave())
      indices.push_back(k);
  auto of_points = locate(part, point_positions(sources),
                          [&](std::size_t i) { return describe_source(sources, indices[i]); });
  std::vector<std::vector<Location>> locations(sources.size());
  for (std::size_t i = 0; i < indices.size(); ++i)
    locations[indices[i]] = std::move(of_points[i]);
  return locations;
}

} // namespace tetwave::internal
