#pragma once

#include "base/simplex.h"

#include <map>
#include <optional>

namespace tetwave::internal {

/// A translation by whole lattice vectors.
using Shift = std::array<int, 3>;

inline Vec3 to_vec3(const Shift &shift) {
  return Eigen::Vector3i(shift[0], shift[1], shift[2]).cast<double>();
}

inline Shift operator-(const Shift &a, const Shift &b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

/// Sorts points into classes that differ by lattice vectors. deal.II's own matching of periodic
/// faces fails on tetrahedra.
class LatticePoints {
public:
  /// A point is the representative of its class plus `shift` lattice vectors.
  struct Image {
    unsigned index;
    Shift shift;
  };

  /// The columns of `lattice` are its vectors. Only the directions in `periodic` repeat.
  explicit LatticePoints(const Mat3 &lattice,
                         const std::array<bool, 3> &periodic = {true, true, true})
      : to_fractions(lattice.inverse()), periodic(periodic) {}

  std::optional<Image> find(const Vec3 &point) const;

  /// Starts a new class if the point belongs to none.
  Image insert(const Vec3 &point);

  std::size_t size() const { return classes.size(); }

private:
  std::pair<Vec3, Shift> wrap(const Vec3 &point) const;

  Mat3 to_fractions;
  std::array<bool, 3> periodic;
  /// Wrapped points and their indices, by their position along an oblique axis.
  std::multimap<double, std::pair<Vec3, unsigned>> classes;
};

} // namespace tetwave::internal
