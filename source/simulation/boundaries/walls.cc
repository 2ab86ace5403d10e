#include "simulation/boundaries/walls.h"

#include "base/errors.h"

namespace tetwave::internal {

namespace {

/// By node on a solid's faces, the projection onto the directions in which it cannot move.
std::vector<std::pair<std::size_t, Mat3>> barred_directions(const Model &model,
                                                            const Sides &faces) {
  const NodeLayout &layout = model.layout;
  std::vector<Field> sums(6, Field(layout.stride)); // of n n', by voigt_pairs
  for (const std::uint32_t side : faces)
    for (std::size_t i = 0; i < layout.nodes_per_cell && !model.medium.is_fluid(side / 4); ++i)
      if (const Barycentric &point = model.mass_points.points[i];
          point[vertex_opposite(side % 4)] == 0) {
        const Vec3 normal = model.part.map(side / 4).area_vector(side % 4, point).normalized();
        for (std::size_t k = 0; k < 6; ++k)
          sums[k][layout.node(side / 4, i)] +=
              normal[voigt_pairs[k][0]] * normal[voigt_pairs[k][1]];
      }
  for (Field &sum : sums)
    layout.sum_shared(sum.data(), 1);
  std::vector<std::pair<std::size_t, Mat3>> all;
  for (std::size_t node = 0; node < layout.n_nodes; ++node) {
    Mat3 sum;
    for (std::size_t k = 0; k < 6; ++k)
      sum(voigt_pairs[k][0], voigt_pairs[k][1]) = sum(voigt_pairs[k][1], voigt_pairs[k][0]) =
          sums[k][node];
    if (sum.trace() == 0)
      continue;
    const auto [values, vectors] = eigenpairs(RealMatrix(sum));
    const Vec3 is_barred = (values.array() > 0.05 * values(2)).cast<double>();
    all.emplace_back(node, Mat3(vectors) * is_barred.asDiagonal() * Mat3(vectors).transpose());
  }
  return all;
}

/// Whether each owned and ghost cell has a vertex on these faces of any rank.
std::vector<bool> cells_touching(const MeshPart &part, const Sides &faces) {
  std::vector<double> vertices;
  for (const std::uint32_t side : faces)
    for (const std::uint32_t vertex : part.face(side / 4, side % 4))
      vertices.push_back(part.global_vertices[vertex]);
  vertices = gather_all(part.comm, vertices);
  std::sort(vertices.begin(), vertices.end());
  std::vector<bool> touches;
  for (const VertexList &cell : part.cells)
    touches.push_back(std::any_of(cell.begin(), cell.end(), [&](std::uint32_t vertex) {
      return std::binary_search(vertices.begin(), vertices.end(), part.global_vertices[vertex]);
    }));
  return touches;
}

} // namespace

void add_rollers(const Sides &faces, const Boundaries & /*settings*/, Equation &equation) {
  const Model &model = *equation.model;
  if (model.n_components == 1)
    return;
  if (!model.method.is_mass_lumped())
    reject("Boundary/Symmetry: SIPDG has none in a solid; take a mass-lumped element");
  const auto barred = barred_directions(model, faces);
  equation.constraints.cells = cells_touching(model.part, faces);
  equation.constraints.project = [barred, stride = model.layout.stride,
                                  m = model.n_components](AnyField field) {
    const auto project = [&](auto *values) {
      for (const auto &[node, projection] : barred) {
        Vec3 own = Vec3::Zero();
        for (unsigned a = 0; a < m; ++a)
          own[a] = values[a * stride + node];
        own -= projection * own;
        for (unsigned a = 0; a < m; ++a)
          values[a * stride + node] = own[a];
      }
    };
    std::visit(project, field);
  };
}

void add_impedances(const Sides &faces, const Boundaries &settings, Equation &equation) {
  const Model &model = *equation.model;
  const MeshPart &part = model.part;
  std::vector<std::vector<int>> meant;
  for (const auto &entry : settings.impedances) {
    const WallImpedance &wall = entry.second;
    if (!(wall.normal > 0 && wall.tangential >= 0 && std::isfinite(wall.normal + wall.tangential)))
      reject("Boundary/Wall impedance must be positive across the wall, and not negative along it");
    meant.push_back(entry.first.empty() ? std::vector<int>()
                                        : in_context("Boundary/Wall impedance", [&] {
                                            return part.face_tags.find(entry.first);
                                          }));
  }
  collectively(part.comm, [&] {
    for (const std::uint32_t side : faces) {
      const std::vector<int> tags = part.tags_of_face(side / 4, side % 4);
      auto own = std::find_if(meant.begin(), meant.end(),
                              [&](const auto &any) { return share_a_tag(any, tags); });
      if (own == meant.end())
        own = std::find(meant.begin(), meant.end(), std::vector<int>());
      if (own == meant.end())
        reject("Boundary/Wall impedance has no value for the faces with tag {}",
               part.face_tags.describe(tags));
      const WallImpedance &wall = settings.impedances[own - meant.begin()].second;
      equation.walls[side] = {wall.normal, wall.tangential};
    }
  });
  equation.absorbing.insert(equation.absorbing.end(), faces.begin(), faces.end());
  std::sort(equation.absorbing.begin(), equation.absorbing.end());
}

} // namespace tetwave::internal
