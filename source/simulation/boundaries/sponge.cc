#include "simulation/boundaries/sponge.h"

#include "base/errors.h"
#include "mesh/box_tree.h"

namespace tetwave::internal {

namespace {

/// An edge repeats a corner.
double distance_to_triangle(const Vec3 &x, const Mat3 &corners) {
  const Vec3 normal =
      (corners.col(1) - corners.col(0)).cross(corners.col(2) - corners.col(0)).normalized();
  double to_edges = std::numeric_limits<double>::infinity();
  bool above = !normal.isZero(0);
  for (Index k = 0; k < 3; ++k) {
    const Vec3 edge = corners.col((k + 1) % 3) - corners.col(k);
    if (edge.isZero(0))
      continue;
    const Vec3 offset = x - corners.col(k);
    above = above && edge.cross(offset).dot(normal) >= 0;
    to_edges = std::min(
        to_edges,
        (offset - std::clamp(offset.dot(edge) / edge.squaredNorm(), 0.0, 1.0) * edge).norm());
  }
  return above ? std::abs(normal.dot(x - corners.col(0))) : to_edges;
}

/// The corners of the faces, of any rank, that are within `reach` of this rank's bounding box.
std::vector<double> faces_nearby(const MeshPart &part, const Sides &faces, double reach) {
  BoxTree::Box own;
  for (const Vec3 &vertex : part.vertices)
    own.extend(vertex);
  const Vec3 lower = own.min().array() - reach;
  const Vec3 upper = own.max().array() + reach;
  const std::vector<double> boxes =
      gather_all(part.comm, {lower[0], lower[1], lower[2], upper[0], upper[1], upper[2]});
  std::vector<std::vector<double>> by_rank(boxes.size() / 6);
  const BoxTree ranks(by_rank.size(), [&](std::size_t rank) {
    return BoxTree::Box(Vec3(&boxes[6 * rank]), Vec3(&boxes[6 * rank + 3]));
  });
  for (const std::uint32_t side : faces) {
    const Triangle face = part.face(side / 4, side % 4);
    Mat3 corners;
    corners << part.vertices[face[0]], part.vertices[face[1]], part.vertices[face[2]];
    for (const std::size_t rank :
         ranks.meeting({corners.rowwise().minCoeff(), corners.rowwise().maxCoeff()}))
      by_rank[rank].insert(by_rank[rank].end(), corners.data(), corners.data() + corners.size());
  }
  std::vector<double> nearby;
  for (const std::vector<double> &corners : deal_out(part.comm, std::move(by_rank)))
    nearby.insert(nearby.end(), corners.begin(), corners.end());
  return nearby;
}

class Sponge {
public:
  Sponge(const Model &model, const Sides &faces, double width, double attenuation);

  /// From 0 outside the layer to 1 on the faces.
  double depth(std::size_t cell, const Barycentric &point) const;
  /// Twice the rate times the mass weights, at the Model's mass points; empty outside the layer.
  RealVector weights(std::size_t cell) const;

private:
  const Model &model;
  double width;
  double attenuation;
  /// From each vertex to the nearest sponge face; empty if none is near this rank.
  std::vector<double> distances;
};

Sponge::Sponge(const Model &model, const Sides &faces, double width, double attenuation)
    : model(model), width(width), attenuation(attenuation) {
  const MeshPart &part = model.part;
  require_positive("Boundary/Sponge width", width);
  if (!(attenuation > 0 && attenuation < 1))
    reject("Boundary/Sponge attenuation must be between 0 and 1, but is {}", attenuation);

  // A cell with one vertex in the layer needs the distances of all four.
  double longest_edge = 0;
  for (std::size_t cell = 0; cell < part.n_owned; ++cell)
    longest_edge = std::max(longest_edge, part.cell(cell).longest_edge());
  const std::vector<double> corners = faces_nearby(part, faces, width + longest_edge);
  if (corners.empty())
    return;
  const auto triangle = [&](std::size_t k) { return Eigen::Map<const Mat3>(&corners[9 * k]); };
  const BoxTree tree(corners.size() / 9, [&](std::size_t k) {
    return BoxTree::Box(triangle(k).rowwise().minCoeff(), triangle(k).rowwise().maxCoeff());
  });
  for (const Vec3 &vertex : part.vertices)
    distances.push_back(tree.least_distance(
        vertex, [&](std::size_t k) { return distance_to_triangle(vertex, triangle(k)); }));
}

double Sponge::depth(std::size_t cell, const Barycentric &point) const {
  if (distances.empty())
    return 0;
  double distance = 0;
  for (unsigned k = 0; k < 4; ++k)
    distance += point[k] * distances[model.part.cells[cell][k]];
  return std::max(1 - distance / width, 0.0);
}

RealVector Sponge::weights(std::size_t cell) const {
  const VertexList &vertices = model.part.cells[cell];
  if (distances.empty() || std::all_of(vertices.begin(), vertices.end(),
                                       [&](auto vertex) { return distances[vertex] >= width; }))
    return {};
  const double greatest_rate =
      1.5 * model.medium.at(cell).speeds(to_coordinates(Vec3::Unit(model.part.dim - 1))).back() *
      -std::log(attenuation) / width;
  RealVector result = model.medium.mass_weights(cell, model.mass_points);
  for (Index q = 0; q < result.size(); ++q)
    result(q) *= 2 * greatest_rate * std::pow(depth(cell, model.mass_points.points[q]), 2);
  return result;
}

} // namespace

void add_sponge(const Sides &faces, const Boundaries &settings, Equation &equation) {
  const auto sponge = std::make_shared<const Sponge>(*equation.model, faces, settings.sponge_width,
                                                     settings.sponge_attenuation);
  equation.damping = {
      [sponge](std::size_t cell) { return sponge->weights(cell); },
      [sponge](std::size_t cell, const Barycentric &point) { return sponge->depth(cell, point); }};
}

} // namespace tetwave::internal
