#pragma once

#include "space/functionals.h"

namespace tetwave::internal {

/// A field's value and gradient at points, from the polynomial that fits it best around each.
///
/// A discrete wave is a smooth one plus a ripple of the size of the cells. The ripple is of order
/// p + 1, and p in its gradient, whereas the smooth part is right to order 2p. The fit takes the
/// cells of one region that touch the point's cell, and so averages the ripple away.
struct PointFits {
  /// Each takes some milliseconds, so with more points none is fitted. Nor is any on triangles,
  /// where too
  /// few nodes are around a cell.
  static constexpr std::size_t max_points = 200;

  /// Collective. No fit comes near the `singularities`.
  PointFits(const Model &model, const std::vector<std::vector<Location>> &locations,
            const std::vector<Vec3> &singularities = {});

  /// False where too few cells are around a point, or a singularity is near.
  std::vector<bool> has_fit;
  /// By point, as from terms_at() with the gradient.
  std::vector<std::vector<CellTerm>> terms;
};

} // namespace tetwave::internal
