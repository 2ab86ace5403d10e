#include "simulation/boundaries/sponge.h"

#include "base/errors.h"
#include "mesh/box_tree.h"

namespace tetwave::internal {

namespace {

double distance_to_triangle(const Vec3 &x, const Mat3 &corners) {
  const Vec3 normal =
      (corners.col(1) - corners.col(0)).cross(corners.col(2) - corners.col(0)).normalized();
  double to_edges = std::numeric_limits<double>::infinity();
  bool above = true;
  for (Index k = 0; k < 3; ++k) {
    const Vec3 edge = corners.col((k + 1) % 3) - corners.col(k);
    const Vec3 offset = x - corners.col(k);
    above = above && edge.cross(offset).dot(normal) >= 0;
    to_edges = std::min(
        to_edges,
        (offset - std::clamp(offset.dot(edge) / edge.squaredNorm(), 0.0, 1.0) * edge).norm());
  }
  return above ? std::abs(normal.dot(x - corners.col(0))) : to_edges;
}

} // namespace

Sponge::Sponge(const Space &space, const Sides &faces, double width, double attenuation)
    : space(space), width(width), attenuation(attenuation) {
  const MeshPart &part = space.part;
  std::vector<double> corners;
  for (const std::uint32_t side : faces)
    for (const std::uint32_t vertex : part.face(side / 4, side % 4))
      corners.insert(corners.end(), part.vertices[vertex].begin(), part.vertices[vertex].end());
  corners = gather_all(part.comm, corners);
  if (corners.empty())
    return;
  require_positive("Boundary/Sponge width", width);
  if (!(attenuation > 0 && attenuation < 1))
    reject("Boundary/Sponge attenuation must be between 0 and 1, but is {}", attenuation);

  const auto triangle = [&](std::size_t k) { return Eigen::Map<const Mat3>(&corners[9 * k]); };
  const BoxTree tree(corners.size() / 9, [&](std::size_t k) {
    return BoxTree::Box(triangle(k).rowwise().minCoeff(), triangle(k).rowwise().maxCoeff());
  });
  for (const Vec3 &vertex : part.vertices)
    distances.push_back(tree.least_distance(
        vertex, [&](std::size_t k) { return distance_to_triangle(vertex, triangle(k)); }));
}

RealVector Sponge::weights(std::size_t cell) const {
  const VertexList &vertices = space.part.cells[cell];
  if (distances.empty() || std::all_of(vertices.begin(), vertices.end(),
                                       [&](auto vertex) { return distances[vertex] >= width; }))
    return {};
  const double greatest_rate =
      1.5 * space.medium.at(cell).speeds({0, 0, 1}).back() * -std::log(attenuation) / width;
  RealVector result = space.medium.mass_weights(cell, space.mass_points);
  for (Index q = 0; q < result.size(); ++q) {
    double distance = 0;
    for (unsigned k = 0; k < 4; ++k)
      distance += space.mass_points.points[q][k] * distances[vertices[k]];
    result(q) *= 2 * greatest_rate * std::pow(std::max(1 - distance / width, 0.0), 2);
  }
  return result;
}

} // namespace tetwave::internal
