#pragma once

#include "simulation/setup/survey.h"
#include "space/medium.h"

namespace tetwave::internal {

/// What the waves go through on their way to the receivers; each figure is for the worst of those.
/// It needs the shape and materials of a mesh, but not its resolution. Making one is collective.
struct Paths {
  Paths(const MeshPart &part, const Medium &medium, const SimulationSetup<3> &setup,
        const Survey &survey);

  /// For a Ricker wavelet with this highest frequency, which travels for so long in a uniform
  /// medium.
  Paths(const Material<3> &material, double frequency, double duration);

  /// How many times slower than the slowest wave in the bulk a flexural wave of this frequency is;
  /// at least 1.
  double slowing(double own_frequency) const {
    return std::pow(1 + std::pow(plate_frequency / own_frequency, 2), 0.25);
  }

  /// The power of the wave number with which the frequency goes, in the middle of the band: from 1,
  /// to 2 in a thin plate.
  double dispersion() const { return 2 / (1 + std::pow(slowing(frequency / 2), -4)); }

  /// The highest of the sources.
  double frequency = 0;
  /// The spectrum of the traces.
  Spectrum spectrum = Spectrum(Wavelet());
  /// Below it, the model bends as a plate, more slowly than S waves run. It is 0 for no plate.
  double plate_frequency = 0;
  unsigned n_components = 1;
  /// The greatest of the fastest over the slowest wave.
  double speed_ratio = 1;
  /// The times for which the slowest and the fastest waves travel, each times its share of the
  /// trace.
  double slow_time = 0;
  double fast_time = 0;
  /// The length of the slowest wave, at the dominant frequency.
  double dominant_length = 0;
  /// How far from a source the fastest wave gets by the end time.
  double reach = 0;
  /// The least ratio of speeds, if fast waves pass where slow ones come too late; or else 0.
  double fast_ratio_beyond = 0;
  /// How much weaker a trace is than the sources' usual radiation, as near a nodal plane or where
  /// they cancel.
  double weakness = 1;
  /// Whether waves that have met a reflecting face or an interface arrive.
  bool has_echoes = false;
  /// Whether they may go to and fro until the end.
  bool reverberates = false;
  /// From 1 for a source on a surface or an interface of a solid, to 0 for one too far to excite
  /// waves along it.
  double surface_waves = 0;
  /// How much coarser the cells of the path are than the mesh's, since a part of a surface wave
  /// runs in a perfectly matched layer, whose cells are about 1.3 times as coarse.
  double coarseness_of_layer = 1;
  bool has_moment = false;
  /// Whether there are few enough sources, and few enough receivers, for PointFits.
  bool can_fit_sources = true;
  bool can_fit_receivers = true;
  /// From the nearest source and receiver to a boundary or an interface, in shortest wavelengths.
  double source_clearance = 0;
  double receiver_clearance = 0;
  /// Whether the peak of a wave comes back from an absorbing face without a sponge.
  bool hears_absorbing_face = false;
  bool hears_sponge = false;
  /// Whether coefficients on cells of about a wavelength are in the range of single precision.
  bool suits_single_precision = true;
};

} // namespace tetwave::internal
