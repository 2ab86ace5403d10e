#pragma once

#include "mesh/layers.h"

namespace tetwave::internal {

/// The body-centred cubic lattice on an Octree, after Labelle and Shewchuk (2007): four cells join
/// the centres of two like cubes across their face. Any other face is joined to each centre apart.
TetMesh make_lattice(const Layers &layers, const CellSizes<3> &sizes);

} // namespace tetwave::internal
