#include "space/energy_norm.h"

namespace tetwave::internal {

namespace {

/// A row for each direction, and a column for each component; of order 4.
Mat3 gradient_by_differences(const Model::Function &function, const Vec3 &x, double step,
                             unsigned dim) {
  Mat3 gradient = Mat3::Zero();
  for (Index d = 0; d < dim && function; ++d) {
    const auto at = [&](double steps) {
      return to_vec3(function(to_coordinates(x + steps * step * Vec3::Unit(d))));
    };
    gradient.row(d) = (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step);
  }
  return gradient;
}

} // namespace

double energy_distance(const Model &model, const Field &field, const Model::Function &reference) {
  const MeshPart &part = model.part;
  const CellRule rule = gauss_cell_rule(2 * model.method.degree() + 2, part.dim);
  const std::array<RealMatrix, 3> slopes = gradients_at(model.basis, rule.points);
  const Index m = model.n_components;
  double sum = 0;
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      if (model.stretching.covers(cell) || model.medium.is_fluid(cell))
        continue;
      const CellMap shape = part.map(cell);
      const RealVector weights = shape.weights(rule);
      const RealMatrix coefficients = model.coefficients(field, cell);
      for (Index q = 0; q < weights.size(); ++q) {
        const Barycentric &point = rule.points[q];
        Mat3 own = Mat3::Zero();
        for (Index d = 0; d < part.dim; ++d)
          own.row(d).head(m) = slopes[d].row(q).lazyProduct(coefficients);
        const Mat3 exact = gradient_by_differences(
            reference, shape.point(point), 1e-3 * shape.straight.inscribed_diameter(), part.dim);
        const Mat3 error = shape.jacobian(point).inverse().transpose() * own - exact;
        const RealVector entries = error.reshaped().head(3 * m);
        sum += weights(q) *
               entries.dot(stiffness_matrix(model.medium.at(cell, point)).lazyProduct(entries));
      }
    }
  });
  return std::sqrt(std::max(sum_over(part.comm, sum), 0.0));
}

} // namespace tetwave::internal
