#pragma once

#include "simulation/sources/point_sources.h"
#include "simulation/sources/wavelet_data.h"

namespace tetwave::internal {

/// Point sources as a run takes them. Making one is collective.
struct Forcing : SourceTerms {
  Forcing(const Space &space, const std::vector<Source<3>> &sources, SourceRules rules)
      : SourceTerms(space, sources, rules), rules(rules) {}

  /// Sources that are `silenced` get no wavelet; the list may be empty.
  void set_step(const std::vector<Source<3>> &sources, double step,
                const std::vector<bool> &silenced = {}) {
    wavelets.assign(sources.size(), {});
    for (std::size_t k = 0; k < sources.size(); ++k)
      if (silenced.empty() || !silenced[k])
        wavelets[k] = sources[k].wavelet;
    change_each(wavelets, {}, [&](const Wavelet &wavelet) {
      return rules == SourceRules::release_1_0 ? as_in_release_1_0(wavelet)
                                               : carried_by_steps(wavelet, step);
    });
  }

  SourceRules rules;
  /// As the steps carry them.
  std::vector<Wavelet> wavelets;
};

} // namespace tetwave::internal
