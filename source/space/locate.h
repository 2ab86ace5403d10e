#pragma once

#include "space/mesh_part.h"

namespace tetwave::internal {

/// An owned cell that holds a point.
struct Location {
  std::size_t cell;
  Barycentric point;
  /// One over the number of cells, on all ranks, that hold the point.
  double share;
};

/// Collective. A point outside the mesh is an InputError that begins with `name(index)`. A cell
/// also holds a point that is outside it by `tie_tolerance`, in barycentric coordinates.
std::vector<std::vector<Location>> locate(const MeshPart &part, const std::vector<Vec3> &points,
                                          const std::function<std::string(std::size_t)> &name,
                                          double tie_tolerance = 1e-8);

/// The cube root of the mean volume of the cells around each point. Collective.
std::vector<double> sizes_at(const MeshPart &part, const std::vector<Vec3> &points);

} // namespace tetwave::internal
