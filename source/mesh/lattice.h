#pragma once

#include "mesh/layers.h"
#include "mesh/mesh_piece.h"

namespace tetwave::internal {

/// The body-centred cubic lattice on an Octree, after Labelle and Shewchuk (2007): four cells join
/// the centres of two like cubes across their face. Any other face is joined to each centre apart.
/// In the plane, only squares side by side are joined so, which gives equilateral triangles.
TetMesh make_lattice(const Layers &layers, const CellSizes<3> &sizes);

/// The cells of one of `n_shares` equal shares of its cubes, numbered as if they were the first. No
/// layer may pinch out.
MeshPiece lattice_piece(const Layers &layers, const CellSizes<3> &sizes, std::size_t share,
                        std::size_t n_shares);

} // namespace tetwave::internal
