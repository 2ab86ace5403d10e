#pragma once

#include "mesh/layers.h"
#include "space/mesh_part.h"

namespace tetwave::internal {

/// The parts that distribute_mesh() would cut from the mesh that the ranks' pieces make up, in the
/// order of their `global_cells`. No rank holds that mesh, unless it is periodic.
///
/// The marks are those of tag_mark(), on boundary faces. All pieces have the same tags, notes and
/// warnings. Collective.
MeshPart join_pieces(MeshPiece piece, const Periodicity &periodic, MPI_Comm comm);

/// The mesh of make_lattice(), of which each rank makes a share, unless a layer pinches out.
/// Collective.
MeshPart distribute_lattice(const Layers &layers, const CellSizes<3> &sizes, MPI_Comm comm);

} // namespace tetwave::internal
