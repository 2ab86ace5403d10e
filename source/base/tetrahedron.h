#pragma once

#include "base/linear_algebra.h"

#include <tetwave/base/types.h>

#include <Eigen/Geometry>

#include <array>

namespace tetwave::internal {

/// Barycentric coordinates. The last three are deal.II's reference coordinates.
using Barycentric = std::array<double, 4>;

/// The vertices of each edge and face, numbered as in deal.II.
constexpr std::array<std::array<unsigned, 2>, 6> edge_vertices{
    {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};
constexpr std::array<std::array<unsigned, 3>, 4> face_vertices{
    {{0, 1, 2}, {1, 0, 3}, {0, 2, 3}, {2, 1, 3}}};

constexpr unsigned vertex_opposite(unsigned face) {
  return 3 - face;
}

/// The point of the cell that has the given barycentric coordinates on one of its faces.
inline Barycentric on_face(unsigned face, const std::array<double, 3> &point) {
  Barycentric result{};
  for (unsigned k = 0; k < 3; ++k)
    result[face_vertices[face][k]] = point[k];
  return result;
}

inline Vec3 to_vec3(const Coordinates<3> &x) {
  return {x[0], x[1], x[2]};
}
inline Coordinates<3> to_coordinates(const Vec3 &x) {
  return {x[0], x[1], x[2]};
}

/// The geometry of one straight tetrahedron.
struct Tetrahedron {
  std::array<Vec3, 4> vertices;

  Mat3 jacobian() const {
    Mat3 columns;
    columns << vertices[1] - vertices[0], vertices[2] - vertices[0], vertices[3] - vertices[0];
    return columns;
  }

  double signed_volume() const { return jacobian().determinant() / 6; }
  double volume() const { return std::abs(signed_volume()); }

  Vec3 point(const Barycentric &b) const {
    return b[0] * vertices[0] + b[1] * vertices[1] + b[2] * vertices[2] + b[3] * vertices[3];
  }

  Vec3 centre() const { return point({0.25, 0.25, 0.25, 0.25}); }
  Vec3 face_centre(unsigned face) const {
    return point(on_face(face, {1.0 / 3, 1.0 / 3, 1.0 / 3}));
  }

  Barycentric barycentric(const Vec3 &x) const {
    const Vec3 reference = jacobian().inverse() * (x - vertices[0]);
    return {1 - reference.sum(), reference[0], reference[1], reference[2]};
  }

  /// The outward normal of a face, with the face's area as its length.
  Vec3 area_vector(unsigned face) const {
    const auto &[a, b, c] = face_vertices[face];
    const Vec3 normal = (vertices[b] - vertices[a]).cross(vertices[c] - vertices[a]) / 2;
    return normal.dot(vertices[vertex_opposite(face)] - vertices[a]) < 0 ? normal : Vec3(-normal);
  }

  double inscribed_diameter() const {
    double surface = 0;
    for (unsigned face = 0; face < 4; ++face)
      surface += area_vector(face).norm();
    return 6 * volume() / surface;
  }

  double longest_edge() const {
    double longest = 0;
    for (const auto &[a, b] : edge_vertices)
      longest = std::max(longest, (vertices[a] - vertices[b]).squaredNorm());
    return std::sqrt(longest);
  }

  /// Whether the volume is lost in round-off.
  bool is_flat() const { return !(volume() > 1e-12 * std::pow(longest_edge(), 3)); }
};

} // namespace tetwave::internal
