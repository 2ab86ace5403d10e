#pragma once

#include "simulation/planning/survey.h"
#include "space/medium.h"

namespace tetwave::internal {

/// What the waves go through on their way to the receivers; each figure is for the worst of those.
/// It needs the shape and materials of a mesh, but not its resolution. Making one is collective.
struct Paths {
  Paths(const MeshPart &part, const Medium &medium, const SimulationSetup<3> &setup,
        const Survey &survey);

  unsigned n_components = 1;
  /// The greatest of the fastest over the slowest wave.
  double speed_ratio = 1;
  /// The times for which the slowest and the fastest waves travel, each times its share of the
  /// trace.
  double slow_time = 0;
  double fast_time = 0;
  /// The least ratio of speeds, if fast waves pass where slow ones come too late; or else 0.
  double fast_ratio_beyond = 0;
  /// How much weaker a trace is than the source's usual radiation, as near a nodal plane.
  double weakness = 1;
  /// Whether waves that have met a reflecting face or an interface arrive.
  bool has_echoes = false;
  /// Whether they may go to and fro until the end.
  bool reverberates = false;
  /// From 1 for a source on a surface or an interface of a solid, to 0 for one too far to excite
  /// waves along it.
  double surface_waves = 0;
  bool has_moment = false;
  /// From the nearest source and receiver to a boundary or an interface, in shortest wavelengths.
  double source_clearance = 0;
  double receiver_clearance = 0;
  /// The times from the nearest source and receiver to a Dirichlet face, whose echo cancels long
  /// waves.
  std::array<double, 2> ghost_times{};
  /// Whether the peak of a wave comes back from an absorbing face without a sponge.
  bool hears_absorbing_face = false;
  /// Whether coefficients on cells of about a wavelength are in the range of single precision.
  bool suits_single_precision = true;
};

} // namespace tetwave::internal
