#pragma once

#include "simulation/mesh_part.h"

#include <tetwave/fe/element_definition.h>
#include <tetwave/simulation/simulation_mesh.h>

// Between deal.II's triangulations and the solver's meshes.
namespace tetwave::internal {

/// A fully distributed triangulation whose cells have the indices of the part's cells.
std::shared_ptr<const dealii::Triangulation<3, 3>> make_triangulation(const MeshPart &part);

/// deal.II's global index of each node of each owned and ghost cell, cell by cell.
std::vector<std::uint64_t> distribute_nodes(const MeshPart &part,
                                            const ElementDefinition<3> &element);

TetMesh to_tet_mesh(const dealii::Triangulation<3, 3> &triangulation);

} // namespace tetwave::internal
