#include "waves/loads/dirichlet_faces.h"

#include "base/errors.h"
#include "operators/operator.h"
#include "physics/penalty.h"

namespace tetwave::internal {

namespace {

/// A point and a component.
using ComponentAt = std::pair<Vec3, unsigned>;

void evaluate(const MeshPart &part, const BoundaryValues &values,
              const std::vector<ComponentAt> &wanted, double time, Field &result) {
  result.resize(wanted.size());
  collectively(part.comm, [&] {
    for (std::size_t i = 0; i < wanted.size(); ++i)
      if (!std::isfinite(result[i] = values(time, wanted[i].first, wanted[i].second)))
        reject("a boundary value is not finite at ({:g})",
               fmt::join(first_coordinates(wanted[i].first, part.dim), ", "));
  });
}

/// From the values on one face, by component and point, to the acceleration of its cell.
RealMatrix face_response(const Model &model, const PenaltyRule &penalties, std::uint32_t side,
                         const CellRule &rule) {
  const std::size_t cell = side / 4;
  const Simplex shape = model.part.cell(cell);
  const CellMaterial material = model.medium.in_cell(cell, sampled_stiffness_rule(model.method));
  const Vec3 area = shape.area_vector(side % 4);
  const RealMatrix penalty = penalties.on_cell(shape, material)[side % 4] / area.norm() *
                             normal_stiffness(material.mean, area);
  const RealMatrix flux = penalties.flux(shape, material);
  const RealMatrix weighted = weights_of(rule).asDiagonal() * values_at(model.basis, rule.points);
  const Index m = model.n_components;
  const Index n_low = flux.rows() / (3 * m);
  const Index n = weighted.cols();
  const Index n_points = weighted.rows();
  RealMatrix response(m * n_points, m * n);
  for (Index a = 0; a < m; ++a) {
    RealMatrix traction = RealMatrix::Zero(n_low, m * n);
    for (Index i = 0; i < 3; ++i)
      traction += area[i] * flux.middleRows((3 * a + i) * n_low, n_low);
    for (Index b = 0; b < m; ++b)
      response.block(a * n_points, b * n, n_points, n) =
          model.in_cell_basis(cell, penalty(a, b) * weighted -
                                        weighted.leftCols(n_low) * traction.middleCols(b * n, n));
  }
  return model.inverse_mass[model.layout.node(cell, 0)] * response.transpose();
}

} // namespace

std::unique_ptr<HeldValues> held_on_faces(const Model &model, const Sides &faces,
                                          const BoundaryValues &values) {
  const NodeLayout &layout = model.layout;
  // Each copy of a node that ranks share gets the mean of their positions, and so the same value.
  Field places(4 * layout.stride);
  for (const std::uint32_t side : faces)
    for (std::size_t i = 0; i < layout.nodes_per_cell; ++i)
      if (const Barycentric &point = model.mass_points.points[i];
          point[vertex_opposite(side % 4)] == 0) {
        const Vec3 x = model.part.map(side / 4).point(point);
        for (Index d = 0; d < 4; ++d)
          places[d * layout.stride + layout.node(side / 4, i)] = d < 3 ? x[d] : 1;
      }
  layout.sum_shared(places.data(), 4);
  std::vector<std::size_t> entries;
  std::vector<ComponentAt> wanted;
  for (std::size_t node = 0; node < layout.n_nodes; ++node) {
    const auto sum = [&](Index d) { return places[d * layout.stride + node]; };
    for (unsigned a = 0; a < model.n_components && sum(3) > 0 && !model.is_fluid_node(node); ++a) {
      entries.push_back(a * layout.stride + node);
      wanted.emplace_back(Vec3(sum(0), sum(1), sum(2)) / sum(3), a);
    }
  }
  return std::make_unique<HeldValues>(
      [&part = model.part, values, wanted](double time, Field &result) {
        evaluate(part, values, wanted, time, result);
      },
      entries);
}

std::unique_ptr<Load> penalized_on_faces(const Model &model, const Sides &faces,
                                         const BoundaryValues &values) {
  const MeshPart &part = model.part;
  const PenaltyRule penalties(model.method);
  const FaceRule face_rule = gauss_face_rule(2 * model.method.degree() + 2, part.dim);
  std::vector<RealMatrix> responses;
  std::vector<std::size_t> entries;
  std::vector<ComponentAt> wanted;
  collectively(part.comm, [&] {
    for (const std::uint32_t side : faces) {
      const CellRule rule = on_face(side % 4, face_rule);
      responses.push_back(face_response(model, penalties, side, rule));
      for (unsigned a = 0; a < model.n_components; ++a) {
        for (const Barycentric &point : rule.points)
          wanted.emplace_back(part.map(side / 4).point(point), a);
        for (std::size_t i = 0; i < model.layout.nodes_per_cell; ++i)
          entries.push_back(a * model.layout.stride + model.layout.node(side / 4, i));
      }
    }
  });
  const auto sample = [&part, values, wanted, responses](double time, Field &result) {
    Field given;
    evaluate(part, values, wanted, time, given);
    result.clear();
    const double *next = given.data();
    for (const RealMatrix &response : responses) {
      const RealVector own =
          response.lazyProduct(Eigen::Map<const RealVector>(next, response.cols()));
      result.insert(result.end(), own.begin(), own.end());
      next += response.cols();
    }
  };
  // The load grows as the cells shrink, so its derivatives must be better than the scheme's order.
  return std::make_unique<SampledLoad>(sample, 1, 2, entries);
}

} // namespace tetwave::internal
