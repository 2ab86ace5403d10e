#pragma once

#include "base/linear_algebra.h"

#include <tetwave/base/types.h>

#include <Eigen/Geometry>

#include <array>

// Triangles take the code of tetrahedra, with a `dim` of 2. A triangle is face 0 of a tetrahedron
// whose last vertex has no weight: it lies in the plane z = 0, and its edges are faces 1 to 3.
namespace tetwave::internal {

/// Barycentric coordinates. The last three are deal.II's reference coordinates.
using Barycentric = std::array<double, 4>;

/// The vertices of each edge and face, numbered as in deal.II.
constexpr std::array<std::array<unsigned, 2>, 6> edge_vertices{
    {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};
constexpr std::array<std::array<unsigned, 3>, 4> face_vertices{
    {{0, 1, 2}, {1, 0, 3}, {0, 2, 3}, {2, 1, 3}}};

constexpr unsigned first_face(unsigned dim) {
  return 3 - dim;
}

constexpr unsigned vertex_opposite(unsigned face) {
  return 3 - face;
}

/// One over the volume of the reference cell.
constexpr unsigned simplices_in_cube(unsigned dim) {
  return dim == 3 ? 6 : 2;
}

constexpr const char *simplex_name(unsigned dim) {
  return dim == 3 ? "tetrahedron" : "triangle";
}

constexpr const char *simplices_name(unsigned dim) {
  return dim == 3 ? "tetrahedra" : "triangles";
}

/// The point of the cell that has the given barycentric coordinates on one of its faces.
inline Barycentric on_face(unsigned face, const std::array<double, 3> &point) {
  Barycentric result{};
  for (unsigned k = 0; k < 3; ++k)
    result[face_vertices[face][k]] = point[k];
  return result;
}

inline Barycentric cell_middle(unsigned dim) {
  return dim == 3 ? Barycentric{0.25, 0.25, 0.25, 0.25} : Barycentric{1.0 / 3, 1.0 / 3, 1.0 / 3, 0};
}

inline Barycentric face_middle(unsigned face, unsigned dim) {
  return on_face(face, {1.0 / dim, 1.0 / dim, dim == 3 ? 1.0 / 3 : 0});
}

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
