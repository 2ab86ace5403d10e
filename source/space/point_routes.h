#pragma once

#include "space/locate.h"

namespace tetwave::internal {

/// Brings a field's values to points that differ between ranks, such as the nodes of another mesh.
///
/// A point takes the cell that it is deepest in. One that is a little outside the mesh, as the new
/// nodes of a refined curved boundary are, takes the nearest cell. Every function is collective.
class PointRoutes {
public:
  /// A point that is outside the mesh by over a quarter of a cell is an InputError.
  PointRoutes(const MeshPart &part, const std::vector<Vec3> &points);

  /// From a column of values for each of the `asked`, a column for each of this rank's points.
  RealMatrix deliver(const RealMatrix &values) const;

  /// Where in this rank's cells any rank wants values.
  std::vector<Location> asked;

private:
  MPI_Comm comm;
  /// By rank, how many of the `asked` are its.
  std::vector<std::size_t> n_asked;
  /// By point, the rank that has its best cell, and its place among that rank's answers.
  std::vector<std::pair<int, std::size_t>> answers;
};

} // namespace tetwave::internal
