#pragma once

#include "mesh/point_set.h"
#include "physics/material_tensors.h"
#include "simulation/setup/dimensions.h"
#include "waves/loads/source_places.h"
#include "waves/wavelets/spectrum.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// The sources and receivers of a set-up. A set-up whose sources are silent is an InputError.
struct Survey {
  /// With a `step`, wavelets count as such steps carry them.
  explicit Survey(const SimulationSetup<3> &setup, double step = 0);

  /// From a source over a point to a receiver. A plane wave is everywhere, and has no way to go.
  double way_over(const Vec3 &x) const {
    return has_plane_wave ? 0 : sources.distance(x) + receivers.distance(x);
  }

  /// Without the plane waves.
  PointSet sources;
  PointSet receivers;
  bool has_plane_wave;
  /// Whether the sources are faults, surfaces or plane waves, near which the field stays smooth.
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

/// Whether waves come from a field that is given as a function, and so not from points alone.
inline bool has_given_fields(const SimulationSetup<3> &setup) {
  return setup.initial_value || setup.initial_velocity || setup.source_field ||
         setup.boundary_values;
}

} // namespace tetwave::internal
