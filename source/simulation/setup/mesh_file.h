#pragma once

#include "base/errors.h"
#include "mesh/improve.h"
#include "space/partition.h"

#include <tetwave/simulation/simulation_mesh.h>

namespace tetwave::internal {

/// The first rank calls `read`, and makes of its cells what the options say. Collective.
inline MeshPart distribute_file(const std::function<TetMesh()> &read,
                                const MeshFileOptions &options, MPI_Comm comm) {
  if (!(options.scale >= 1e-12 && options.scale <= 1e12))
    reject("Mesh/Scale must be from 1e-12 to 1e12, but is {}", options.scale);
  const auto make = [&] {
    TetMesh mesh = read();
    if (mesh.dim == 2 && options.periodic[2])
      reject("a mesh of triangles cannot be periodic in z");
    for (Vec3 &vertex : mesh.vertices)
      vertex *= options.scale;
    for (Bend &bend : mesh.bends)
      bend *= options.scale;
    if (options.shapes == CellShapes::improved)
      improve(mesh, options.periodic == Periodicity{});
    return mesh;
  };
  return distribute_mesh(make, options.periodic, comm);
}

} // namespace tetwave::internal
