#pragma once

#include "fe/tabulation.h"

#include <optional>

namespace tetwave::internal {

/// How far a curved cell's points are from the straight one's: a column for each of the
/// homogeneous_monomials() of some degree. A straight cell has none.
using Bend = Eigen::Matrix3Xd;

constexpr unsigned max_bend_degree = 8;

/// The Bend that has these offsets (columns) at the points of lattice_of() some degree.
Bend interpolate_bend(const Eigen::Matrix3Xd &offsets, unsigned dim);

/// From the offsets of the middles of a tetrahedron's edge_vertices.
Bend quadratic_bend(const std::array<Vec3, 6> &offsets);

/// For messages between ranks. Taking one moves `next` past it.
void append_bend(const Bend &bend, std::vector<double> &numbers);
Bend take_bend(const double *&next);

/// The geometry of one cell, straight or curved.
class CellMap {
public:
  /// The Bend must outlive it, and may be null.
  CellMap(const Simplex &straight, const Bend *bend);

  bool is_curved() const { return bend != nullptr; }

  Vec3 point(const Barycentric &b) const;

  /// By the reference coordinates.
  Mat3 jacobian(const Barycentric &b) const;

  /// The gradient of the map from the straight cell.
  Mat3 deformation(const Barycentric &b) const;

  /// A rule's weights for integrals over the cell.
  RealVector weights(const CellRule &rule) const;

  /// The outward normal, times the area that the face would have if all of it were as at `b`.
  Vec3 area_vector(unsigned face, const Barycentric &b) const;

  /// No point is farther than this from its place in the straight cell.
  double greatest_offset() const;

  /// The inverse of point(). Near a curved cell there may be none.
  std::optional<Barycentric> barycentric(const Vec3 &x) const;

  /// The Jacobian determinant's least sample over its greatest. It is 0 if the determinant is not
  /// positive throughout, which for degrees up to 4 is proved, not sampled.
  double evenness() const;

  const Simplex straight;

private:
  const Bend *bend;
  unsigned degree = 1;
};

} // namespace tetwave::internal
