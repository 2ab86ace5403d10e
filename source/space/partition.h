#pragma once

#include "space/mesh_part.h"

namespace tetwave::internal {

/// The first rank calls `make`, and sends each rank its part. The cells have one order along a
/// space-filling curve, whatever the number of ranks; checkpoints rely on it. Equal stretches of
/// the curve are compact and balanced, so no graph partitioner is needed.
MeshPart distribute_mesh(const std::function<TetMesh()> &make, const Periodicity &periodic,
                         MPI_Comm comm);

} // namespace tetwave::internal
