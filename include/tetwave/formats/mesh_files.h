#pragma once

#include <tetwave/simulation/simulation_mesh.h>

namespace tetwave {

/// Tetrahedra and their tags from Gmsh, Abaqus, Medit, VTK, VTU, Exodus, TetGen, Netgen or PUML,
/// which is known by the contents or the extension. Collective.
SimulationMesh<3> read_mesh(const std::filesystem::path &file,
                            CellShapes shapes = CellShapes::as_given,
                            MPI_Comm comm = MPI_COMM_WORLD);
SimulationMesh<3> read_mesh(const std::filesystem::path &file, const MeshFileOptions &options,
                            MPI_Comm comm = MPI_COMM_WORLD);

} // namespace tetwave
