#pragma once

#include "base/errors.h"
#include "mesh/box_tree.h"
#include "simulation/sources/spectrum.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

template <typename Item>
std::vector<Vec3> positions_of(const std::vector<Item> &items) {
  std::vector<Vec3> positions;
  for (const Item &item : items)
    if (!positions.emplace_back(to_vec3(item.position)).allFinite())
      reject("{} {} has a position that is not finite",
             std::is_same_v<Item, Source<3>> ? "Source" : "Receiver", positions.size());
  return positions;
}

/// Points, and the nearest of them to any other.
class PointSet {
public:
  explicit PointSet(std::vector<Vec3> given);
  /// Infinite if there are none.
  double distance(const Vec3 &x) const;
  /// There must be one.
  const Vec3 &nearest(const Vec3 &x) const;

  std::vector<Vec3> points;

private:
  BoxTree tree;
};

/// The sources and receivers of a set-up. A set-up whose sources are silent is an InputError.
struct Survey {
  /// With a `step`, wavelets count as such steps carry them.
  explicit Survey(const SimulationSetup<3> &setup, double step = 0);

  PointSet sources;
  PointSet receivers;
  /// Whether the sources are faults or surfaces, near which the field stays smooth.
  bool is_spread;
  /// The source with the highest frequency.
  std::size_t highest = 0;
  double frequency = 0;
  /// The spectrum of that source's far field.
  Spectrum spectrum = Spectrum(Wavelet());
  /// How long waves travel until the end, from when the first source reaches a tenth of its peak.
  double duration = 0;
  /// The same from that source's peak.
  double duration_of_peak = 0;
};

/// Whether any source has a wavelet that changes.
bool radiates(const std::vector<Source<3>> &sources);

/// When the first source reaches a tenth of its peak; 0 without any.
double first_onset(const std::vector<Source<3>> &sources);

/// The slowest and the fastest wave. It is quicker than extreme_speeds(), and for an anisotropic
/// material within a few percent.
std::pair<double, double> rough_speeds(const Material<3> &material);

} // namespace tetwave::internal
