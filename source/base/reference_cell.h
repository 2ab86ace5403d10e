#pragma once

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

} // namespace tetwave::internal
