#pragma once

#include "space/medium.h"

namespace tetwave::internal {

/// An owned cell that holds a point.
struct Location {
  std::size_t cell;
  Barycentric point;
  /// One over the number of cells, on all ranks, that hold the point.
  double share;
};

/// For each point, this rank's cells that it is in, or outside by at most `reach` in barycentric
/// coordinates. Curved cells reach `leniency` times as far.
std::vector<std::vector<Location>> cells_near(const MeshPart &part, const std::vector<Vec3> &points,
                                              double reach, double leniency = 1);

/// For points that are the same on all ranks. Collective. A point outside the mesh is an InputError
/// that begins with `name(index)`, or without a `name` has no cells. A cell also holds a point that
/// is outside it by `tie_tolerance`, in barycentric coordinates.
std::vector<std::vector<Location>> locate(const MeshPart &part, const std::vector<Vec3> &points,
                                          const std::function<std::string(std::size_t)> &name,
                                          double tie_tolerance = 1e-8);

/// Leaves a point on an interface only the cells of the solid, or those of the fluid if it
/// `prefers_fluid`. Returns whether each point is then in a fluid. Collective.
std::vector<bool> choose_fluid_or_solid(const Medium &medium, MPI_Comm comm,
                                        std::vector<std::vector<Location>> &locations,
                                        const std::function<bool(std::size_t)> &prefers_fluid = {});

/// The side_of() the mean volume of the cells around each point. Collective.
std::vector<double> sizes_at(const MeshPart &part, const std::vector<Vec3> &points);

} // namespace tetwave::internal
