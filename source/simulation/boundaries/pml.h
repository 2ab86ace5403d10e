#pragma once

#include "simulation/boundaries/pml_plan.h"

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

/// Every rank learns the boundary of the mesh, and makes a share of the new cells.
LayeredMesh with_layer(const std::shared_ptr<const MeshPart> &given, const Sides &faces,
                       const SimulationSetup<3> &setup, SidePlanner plan = plan_side);

/// In the layer, these are as at the nearest point of the given mesh.
std::vector<MaterialRegion<3>> continued_into(const Layer &layer,
                                              std::vector<MaterialRegion<3>> materials);

} // namespace tetwave::internal
