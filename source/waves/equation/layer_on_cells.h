#pragma once

#include "waves/equation/layer.h"

#include <tetwave/base/warning.h>

namespace tetwave::internal {

/// A perfectly matched layer on the cells of a mesh that lie outside a box. Making one is
/// collective.
struct LayerOnCells {
  /// `frequency` is the lowest dominant one of the waves; 0 takes them to be as long as the cells
  /// make likely.
  LayerOnCells(const MeshPart &part, const Medium &medium, unsigned degree,
               const Eigen::AlignedBox3d &box, double frequency);

  /// Whether a point is in the layer.
  bool holds(const Vec3 &x) const;

  Layer layer;
  /// The faces at which solids end behind the layer. If they were free, waves along them would
  /// grow.
  Sides far_faces;
  Warnings warnings;

private:
  void lay_out(const MeshPart &part, const Medium &medium, unsigned degree, unsigned side,
               double frequency, bool is_between_walls);
};

} // namespace tetwave::internal
