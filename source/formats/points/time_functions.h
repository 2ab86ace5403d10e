#pragma once

#include "formats/points/subevents.h"

namespace tetwave::internal {

/// The wavelets of a catalogue.
struct TimeFunctions {
  TimeFunctions(const Subevents &events, const WaveletChoice &choice);

  /// By subevent.
  std::vector<Wavelet> wavelets;
  std::vector<double> factors;
  /// As in Catalogue.
  double origin_time = 0;
  /// A sentence.
  std::string description;
};

} // namespace tetwave::internal
