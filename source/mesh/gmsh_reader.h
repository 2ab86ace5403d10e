#pragma once

#include "mesh/tet_mesh.h"

#include <filesystem>
#include <string_view>

// Gmsh's formats 2.2 and 4.1, ASCII and binary. deal.II's readers refuse or misread many ordinary
// files, and Gmsh's own may run a file as a script and keeps tags by entity, not by element.
namespace tetwave::internal {

constexpr std::size_t max_mesh_bytes = std::size_t{16} << 30;

/// Tags are physical groups, or elementary entities if there are no groups of that dimension.
/// Cells come out with positive volumes. If `curved`, they follow their edge nodes. Triangles must
/// lie in the plane z = 0.
TetMesh parse_gmsh(std::string_view bytes, bool curved = false, unsigned dim = 3);

TetMesh read_gmsh(const std::filesystem::path &file, bool curved = false, unsigned dim = 3);

} // namespace tetwave::internal
