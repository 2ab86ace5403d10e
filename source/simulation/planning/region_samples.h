#pragma once

#include "simulation/setup/survey.h"
#include "space/medium.h"

namespace tetwave::internal {

/// Means over the sampled cells of one region.
struct RegionSample {
  /// Pairs of effective size over speed, and weight.
  std::vector<std::pair<double, double>> slownesses;
  double weight = 0;
  double speed = 0;
  double speed_ratio = 0;
  double size = 0;
};

/// Some cells of each region, drawn by how much they matter to the waves that reach the receivers.
/// It is the same on every rank, and for any number of them. Making one is collective.
struct RegionSamples {
  RegionSamples(const MeshPart &part, const Medium &medium, const Survey &survey, unsigned degree,
                const std::function<bool(std::size_t cell)> &is_damped);

  /// False for a region that few rays cross, such as a margin that is coarse on purpose.
  bool matters(const RegionSample &region) const;

  std::map<std::uint32_t, RegionSample> regions;
  /// To the farthest receiver.
  double distance = 0;
  double fastest_speed = 0;
};

} // namespace tetwave::internal
