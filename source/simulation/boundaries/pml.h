#pragma once

#include "waves/equation/layer.h"

#include <tetwave/simulation/setup.h>

// The perfectly matched layer of a set-up, whose cells are added around the mesh.
namespace tetwave::internal {

bool asks_for_pml(const Boundaries &boundaries);

/// A mesh with the cells of its layer, if it has one. Each region of the given mesh has a second
/// one with the same tags for those cells. The mesh's notes and warnings are then those of the
/// layer.
struct LayeredMesh {
  std::shared_ptr<const MeshPart> part;
  Layer layer;
};

/// The faces of the mesh that get a layer. Collective, like the next.
Sides pml_faces(const MeshPart &given, const SimulationSetup<3> &setup);

LayeredMesh with_layer(const std::shared_ptr<const MeshPart> &given, const Sides &faces,
                       const SimulationSetup<3> &setup);

/// In the layer, these are as at the nearest point of the given mesh.
std::vector<MaterialRegion<3>> continued_into(const Layer &layer,
                                              std::vector<MaterialRegion<3>> materials);

} // namespace tetwave::internal
