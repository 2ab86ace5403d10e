#include "simulation/boundaries/pml_sides.h"

#include "base/errors.h"

#include <set>

namespace tetwave::internal {

namespace {

/// Coordinates may have been rounded to single precision.
constexpr double angle_tolerance = 1e-3;

[[noreturn]] void refuse(const TetMesh &mesh, const Extrusion::Face &face, const char *reason) {
  reject("Boundary/PML: the face of cell {} near ({:g}), with tag {}, {}. Give such faces a sponge "
         "or make them absorbing",
         mesh.cell_numbers[face.cell],
         fmt::join(first_coordinates(mesh.vertices[face.vertices[0]], mesh.dim), ", "),
         mesh.face_tags.describe(face.region ? mesh.face_tags.of_region[*face.region]
                                             : std::vector{0}),
         reason);
}

} // namespace

FlatSides::FlatSides(const TetMesh &mesh, std::vector<Extrusion::Face> &faces,
                     const std::vector<Vec3> &normals) {
  Index n_axes = 0;
  std::array<Vec3, 3> sums{Vec3::Zero(), Vec3::Zero(), Vec3::Zero()};
  for (std::size_t f = 0; f < faces.size(); ++f) {
    if (!faces[f].side)
      continue;
    const Vec3 way = normals[f].normalized();
    Index axis = 0;
    if (n_axes < 3 && (axes.transpose() * way).norm() < angle_tolerance)
      axes.col(n_axes++) = way;
    (axes.transpose() * way).cwiseAbs().maxCoeff(&axis);
    if (way.cross(axes.col(axis)).norm() > angle_tolerance)
      refuse(mesh, faces[f],
             "is neither along nor at right angles to the other faces of the layer");
    const bool looks_along = way.dot(axes.col(axis)) > 0;
    faces[f].side = 2 * axis + (looks_along ? 1 : 0);
    sums[axis] += (looks_along ? 1 : -1) * normals[f];
  }
  axes.col(0) = sums[0].normalized();
  axes.col(1) = n_axes > 1 ? Vec3(sums[1] - sums[1].dot(axes.col(0)) * axes.col(0)).normalized()
                           : axes.col(0).unitOrthogonal();
  const Vec3 third = axes.col(0).cross(axes.col(1));
  axes.col(2) = third.dot(sums[2]) < 0 ? Vec3(-third) : third;

  for (const Extrusion::Face &face : faces) {
    if (!face.side)
      continue;
    const Vec3 way = normal(*face.side);
    std::optional<double> &position = positions[*face.side];
    if (!position) {
      position = way.dot(mesh.vertices[face.vertices[0]]);
      for (const VertexList &cell : mesh.cells)
        for (const std::uint32_t vertex : cell)
          position = std::max(*position, way.dot(mesh.vertices[vertex]));
    }
    const CellMap shape = mesh.map(face.cell);
    const double tolerance = 10 * angle_tolerance * shape.straight.longest_edge();
    for (unsigned k = 0; k < 3; ++k) {
      const Vec3 &corner = mesh.vertices[face.vertices[k]];
      if (*position - way.dot(corner) > tolerance)
        refuse(mesh, face, "has part of the mesh in front of it, where the layer would be");
      const Vec3 middle = (corner + mesh.vertices[face.vertices[(k + 1) % 3]]) / 2;
      if (shape.is_curved() &&
          (shape.point(shape.straight.barycentric(middle)) - middle).norm() > 1e-4 * tolerance)
        refuse(mesh, face, "has a curved edge");
    }
  }
}

bool lies_between_walls(const std::vector<Extrusion::Face> &faces, const std::vector<Vec3> &normals,
                        unsigned side) {
  std::set<std::uint32_t> on_side;
  for (const Extrusion::Face &face : faces)
    if (face.side == side)
      on_side.insert(face.vertices.begin(), face.vertices.end());
  std::vector<Vec3> ways;
  for (std::size_t f = 0; f < faces.size(); ++f)
    if (const Triangle &v = faces[f].vertices;
        !faces[f].side &&
        (v[1] == v[2] ? on_side.count(v[0]) != on_side.count(v[1])
                      : on_side.count(v[0]) + on_side.count(v[1]) + on_side.count(v[2]) == 2))
      ways.push_back(normals[f].normalized());
  return std::any_of(ways.begin(), ways.end(), [&](const Vec3 &a) {
    return std::any_of(ways.begin(), ways.end(), [&](const Vec3 &b) { return a.dot(b) < -0.4; });
  });
}

} // namespace tetwave::internal
