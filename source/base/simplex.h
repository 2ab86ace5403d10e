#pragma once

#include "base/linear_algebra.h"
#include "base/reference_cell.h"

#include <tetwave/base/types.h>

#include <Eigen/Geometry>

#include <array>

namespace tetwave::internal {

inline std::vector<Vec3> to_vec3s(const std::vector<Coordinates<3>> &points) {
  std::vector<Vec3> all;
  all.reserve(points.size());
  for (const Coordinates<3> &x : points)
    all.emplace_back(x.data());
  return all;
}

inline Vec3 to_vec3(const Coordinates<3> &x) {
  return {x[0], x[1], x[2]};
}

/// A template, so that a list in braces means three coordinates.
template <std::size_t n, typename = std::enable_if_t<n == 2>>
Vec3 to_vec3(const std::array<double, n> &x) {
  return {x[0], x[1], 0};
}

template <int dim = 3>
Coordinates<dim> to_coordinates(const Vec3 &x) {
  Coordinates<dim> result{};
  std::copy_n(x.data(), dim, result.begin());
  return result;
}

/// A point of the plane is kept with z = 0.
template <int to, std::size_t from>
Coordinates<to> with_dimension(const std::array<double, from> &x) {
  return to_coordinates<to>(to_vec3(x));
}

/// For messages and results.
inline std::vector<double> first_coordinates(const Vec3 &x, unsigned dim) {
  return {x.data(), x.data() + dim};
}

/// The side of a square or cube.
inline double side_of(double volume, unsigned dim) {
  return dim == 3 ? std::cbrt(volume) : std::sqrt(volume);
}

/// The geometry of one straight cell.
struct Simplex {
  /// A triangle repeats its last.
  std::array<Vec3, 4> vertices;
  unsigned dim = 3;

  Mat3 jacobian() const {
    Mat3 columns;
    columns << vertices[1] - vertices[0], vertices[2] - vertices[0],
        dim == 3 ? Vec3(vertices[3] - vertices[0]) : Vec3(Vec3::UnitZ());
    return columns;
  }

  double signed_volume() const { return jacobian().determinant() / simplices_in_cube(dim); }
  double volume() const { return std::abs(signed_volume()); }

  Vec3 point(const Barycentric &b) const {
    return b[0] * vertices[0] + b[1] * vertices[1] + b[2] * vertices[2] + b[3] * vertices[3];
  }

  Vec3 centre() const { return point(cell_middle(dim)); }
  Vec3 face_centre(unsigned face) const { return point(face_middle(face, dim)); }

  Barycentric barycentric(const Vec3 &x) const {
    const Vec3 reference = jacobian().inverse() * (x - vertices[0]);
    return {1 - reference.sum(), reference[0], reference[1], reference[2]};
  }

  /// The outward normal of a face, with the face's area as its length.
  Vec3 area_vector(unsigned face) const {
    if (face < first_face(dim))
      return Vec3::Zero();
    const auto &[a, b, c] = face_vertices[face];
    const Vec3 edge = vertices[b] - vertices[a];
    const Vec3 normal =
        dim == 3 ? Vec3(edge.cross(vertices[c] - vertices[a]) / 2) : edge.cross(Vec3::UnitZ());
    return normal.dot(vertices[vertex_opposite(face)] - vertices[a]) < 0 ? normal : Vec3(-normal);
  }

  double inscribed_diameter() const {
    double surface = 0;
    for (unsigned face = 0; face < 4; ++face)
      surface += area_vector(face).norm();
    return 2 * dim * volume() / surface;
  }

  double longest_edge() const {
    double longest = 0;
    for (const auto &[a, b] : edge_vertices)
      longest = std::max(longest, (vertices[a] - vertices[b]).squaredNorm());
    return std::sqrt(longest);
  }

  /// Whether the volume is lost in round-off.
  bool is_flat() const { return !(volume() > 1e-12 * std::pow(longest_edge(), dim)); }
};

} // namespace tetwave::internal
