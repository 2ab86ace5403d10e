#include "simulation/output/sampler.h"

#include "space/point_routes.h"

namespace tetwave::internal {

namespace {

struct PointsOfCell {
  std::vector<std::size_t> indices;
  /// A row for each point; in a fluid, for each point and direction.
  RealMatrix shapes;
};

RealMatrix shapes_at(const Model &model, std::size_t cell, const std::vector<Location> &locations) {
  std::vector<Barycentric> points(locations.size());
  std::transform(locations.begin(), locations.end(), points.begin(),
                 [](const Location &at) { return at.point; });
  const bool is_fluid = model.medium.is_fluid(cell);
  RealMatrix rows = is_fluid ? RealMatrix(3 * length(points), model.basis.size())
                             : values_at(model.basis, points);
  const auto slopes = is_fluid ? gradients_at(model.basis, points) : std::array<RealMatrix, 3>();
  for (Index q = 0; q < length(points); ++q) {
    if (!is_fluid) {
      rows.row(q) *= locations[q].share;
      continue;
    }
    RealMatrix gradient(3, rows.cols());
    gradient << slopes[0].row(q), slopes[1].row(q), slopes[2].row(q);
    rows.middleRows(3 * q, 3) = locations[q].share * model.medium.at(cell).stiffness(0, 0, 0, 0) *
                                model.part.map(cell).jacobian(points[q]).inverse().transpose() *
                                gradient;
  }
  return model.in_cell_basis(cell, rows);
}

} // namespace

std::function<std::vector<double>()> make_sampler(const Propagator &propagator,
                                                  const std::vector<Coordinates<3>> &points) {
  const Model &model = propagator.model;
  std::vector<Vec3> places(points.size());
  std::transform(points.begin(), points.end(), places.begin(),
                 [](const Coordinates<3> &x) { return to_vec3(x); });
  auto locations = locate(model.part, places, {});
  choose_fluid_or_solid(model.medium, model.part.comm, locations);
  std::map<std::size_t, PointsOfCell> cells;
  std::map<std::size_t, std::vector<Location>> by_cell;
  for (std::size_t k = 0; k < points.size(); ++k)
    for (const Location &at : locations[k]) {
      cells[at.cell].indices.push_back(k);
      by_cell[at.cell].push_back(at);
    }
  for (auto &[cell, own] : cells)
    own.shapes = shapes_at(model, cell, by_cell[cell]);

  return [&model, &propagator, cells = std::move(cells), n_points = points.size()] {
    const Index m = model.n_components;
    std::vector<double> values(m * n_points);
    for (const auto &entry : cells) {
      const std::size_t cell = entry.first;
      const bool is_fluid = model.medium.is_fluid(cell);
      const RealMatrix coefficients =
          RealMatrix::NullaryExpr(model.basis.size(), is_fluid ? 1 : m, [&](Index i, Index a) {
            const std::size_t at = a * model.layout.stride + model.layout.node(cell, i);
            const double before = propagator.previous_value(at);
            return m == 1 ? propagator.value(at)
                   : propagator.n_steps_done() == 0
                       ? before
                       : (propagator.value(at) - before) / propagator.step();
          });
      const RealMatrix own = entry.second.shapes.lazyProduct(coefficients);
      for (Index q = 0; q < length(entry.second.indices); ++q)
        for (Index a = 0; a < m; ++a)
          values[m * entry.second.indices[q] + a] += is_fluid ? own(3 * q + a, 0) : own(q, a);
    }
    sum_over(model.part.comm, values);
    return values;
  };
}

std::vector<double> values_at_points(const Model &model, const Field &field,
                                     const std::vector<Coordinates<3>> &points) {
  const PointRoutes routes(model.part, to_vec3s(points));
  RealMatrix values(model.n_components, routes.asked.size());
  for (Index k = 0; k < values.cols(); ++k)
    values.col(k) =
        model.evaluator({routes.asked[k].point})(field, routes.asked[k].cell).transpose();
  values = routes.deliver(values);
  return {values.data(), values.data() + values.size()};
}

} // namespace tetwave::internal
