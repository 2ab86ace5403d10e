#pragma once

#include "space/mesh_part.h"

namespace tetwave::internal {

/// The first rank calls `make`, and sends each rank its part. The cells have one order along a
/// space-filling curve, whatever the number of ranks; checkpoints rely on it. Equal stretches of
/// the curve are compact and balanced, so no graph partitioner is needed.
MeshPart distribute_mesh(const std::function<TetMesh()> &make, const Periodicity &periodic,
                         MPI_Comm comm);

/// Where the stretch of a rank begins, if all have equally many cells.
inline std::uint32_t first_cell_of(std::uint64_t rank, std::uint64_t n_ranks,
                                   std::uint64_t n_cells) {
  return (rank * n_cells + n_ranks - 1) / n_ranks;
}

} // namespace tetwave::internal
