#pragma once

#include "mesh/layers.h"
#include "simulation/setup/survey.h"

namespace tetwave::internal {

/// The wavelengths that a lattice must resolve at each point.
class WaveSizes {
public:
  /// Near a source, the field counts as a wave of this share of the distance to it.
  static constexpr double near_share = 0.5;

  WaveSizes(Layers given, const SimulationSetup<3> &setup);

  /// As sizes_for_waves(), but by the number of the layer, from 1, in place of its tag. They share
  /// the ownership of `waves`. The focus takes in the paths of `reach` times the run's duration.
  static CellSizes<3> cell_sizes(const std::shared_ptr<const WaveSizes> &waves,
                                 double elements_per_wavelength, bool focus, double reach = 1);

  /// The speeds of the slowest and the fastest wave.
  std::pair<double, double> speeds(const Vec3 &x, unsigned layer) const;
  bool varies(unsigned layer) const { return materials[layer].varies; }

  /// If a receiver is so near one of these sources that the cells there are far smaller than the
  /// waves need.
  std::optional<std::string> describe_nearest_pair(const std::vector<Source<3>> &all) const;

  const Layers layers;
  const Survey survey;

private:
  Material<3> material(const Vec3 &x, unsigned layer) const {
    return materials[layer].at(to_coordinates(x));
  }
  /// `share` takes the place of `near_share`. Without a `duration` there is no focus.
  double wavelength(const Vec3 &x, unsigned layer, double share,
                    std::optional<double> duration) const;

  std::vector<MaterialRegion<3>> materials;
  /// By layer; only where the material is constant.
  std::vector<std::pair<double, double>> layer_speeds;
  /// The greatest speeds of the slowest and of the fastest wave.
  double greatest_slow = 0;
  double greatest_fast = 0;
  /// The least distance between a source and a receiver.
  double nearest = 0;
};

} // namespace tetwave::internal
