#pragma once

#include "app/input/parameters.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::app {

void declare_derived(Parameters &parameters);

/// What is to be made of the traces and the field, beyond saving them.
struct DerivedKeys {
  DerivedKeys(Parameters &parameters, const SimulationSetup<3> &setup, unsigned n_components);

  bool has_envelopes;
  bool has_peaks;
  bool has_velocity_in_snapshots;
  /// In the record section.
  bool keeps_amplitudes;
  bool has_ratios;
  /// The receiver that the spectra are divided by; nothing for the source.
  std::optional<std::size_t> reference;
  /// The periods of the response spectra.
  std::vector<double> periods;
  double damping;
  /// Two corners of the focused image, or none.
  std::vector<Coordinates<3>> image;
};

} // namespace tetwave::app
