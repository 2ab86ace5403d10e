#pragma once

#include "mesh/layers.h"
#include "space/mesh_part.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// A mesh's flat faces miss the surfaces of its box, and so may leave a source or a receiver in
/// the air, or on the wrong side of a sea floor. This moves such points along z to those faces, and
/// returns a note if there are any. Collective.
std::vector<std::string> keep_points_in_their_layers(const Layers &layers, const MeshPart &part,
                                                     SimulationSetup<3> &setup);

} // namespace tetwave::internal
