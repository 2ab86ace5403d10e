#pragma once

#include "space/space.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// Release 1.0 took a moment on a vertex, edge or face from each cell's own gradient, and did not
/// filter or mend sampled wavelets. Its checkpoints go on in that way. `fitted` is for PointFits.
enum class SourceRules { current, release_1_0, fitted };

/// Making them is collective.
struct SourceTerms {
  SourceTerms(const Space &space, const std::vector<Source<3>> &given,
              SourceRules rules = SourceRules::current);

  /// M^-1 f for each source's right-hand side f without its wavelet.
  std::vector<SparseField> shapes;
  /// As in PotentialSource.
  std::vector<bool> is_integrated;
  /// The indices of the explosions in a fluid.
  std::vector<std::size_t> explosions;
};

inline bool has_moment(const Source<3> &source) {
  return source.moment != Source<3>().moment;
}

} // namespace tetwave::internal
