#pragma once

#include "space/model.h"
#include "waves/loads/source_places.h"

#include <tetwave/simulation/points.h>

namespace tetwave::internal {

/// How a source acts on the cells around it.
enum class SourceRules {
  /// A moment on a vertex, an edge or a face takes PatchGradients.
  patched,
  /// It takes each cell's own gradient.
  by_cell,
  /// Every source takes PointFits, where there is one.
  fitted
};

/// Making them is collective.
struct SourceTerms {
  SourceTerms(const Model &model, const std::vector<Source<3>> &given,
              SourceRules rules = SourceRules::patched);

  /// M^-1 f for each source's right-hand side f without its wavelet.
  std::vector<SparseField> shapes;
  /// As in PotentialSource.
  std::vector<bool> is_integrated;
  /// The indices of the explosions in a fluid, and their positions.
  std::vector<std::size_t> explosions;
  std::vector<Vec3> explosion_places;
};

inline bool has_moment(const Source<3> &source) {
  return source.moment != Source<3>().moment;
}

} // namespace tetwave::internal
