#pragma once

#include "mesh/layers.h"

// Meshes for layers that pinch out. A lattice fills the Layers' backbone, and the other surfaces
// are then cut into it.
namespace tetwave::internal {

/// Sizes for the backbone that suit each of the layers in it. The layers must outlive them.
CellSizes<3> backbone_sizes(const Layers &layers, const CellSizes<3> &sizes);

/// Makes a mesh of the backbone follow all surfaces, as in isosurface stuffing (Labelle and
/// Shewchuk 2007): a vertex that is near one moves onto it, and the edges that still cross it are
/// split.
///
/// Where a layer gets far thinner than the cells, its thickness is rounded to none or to the least
/// that they can have. That falls with the `deviation` of CellSizes.
TetMesh cut_along_surfaces(TetMesh mesh, const Layers &layers, double deviation);

} // namespace tetwave::internal
