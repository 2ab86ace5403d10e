#pragma once

#include "simulation/sources/point_sources.h"
#include "simulation/sources/wavelet_data.h"
#include "simulation/sources/wavelet_load.h"

namespace tetwave::internal {

/// Point sources as a run takes them. Making one is collective.
struct Forcing {
  Forcing(const Space &space, const std::vector<Source<3>> &sources, SourceRules rules)
      : rules(rules), shapes(source_terms(space, sources, rules)) {}

  std::vector<std::unique_ptr<Load>> loads_for_step(const std::vector<Source<3>> &sources,
                                                    double step) {
    std::vector<std::unique_ptr<Load>> loads;
    wavelets.clear();
    for (const Source<3> &source : sources) {
      wavelets.push_back(rules == SourceRules::current ? carried_by_steps(source.wavelet, step)
                                                       : as_in_release_1_0(source.wavelet));
      loads.push_back(std::make_unique<WaveletLoad>(shapes[loads.size()], wavelets.back()));
    }
    return loads;
  }

  SourceRules rules;
  std::vector<SparseField> shapes;
  /// Those of the last loads.
  std::vector<Wavelet> wavelets;
};

} // namespace tetwave::internal
