#include "waves/loads/volume_load.h"

#include "base/errors.h"
#include "waves/loads/sampled_load.h"

namespace tetwave::internal {

namespace {

Vec3 checked_value(const ValuesInTime &values, const Vec3 &x, double time, unsigned dim) {
  Vec3 value = to_vec3(values(to_coordinates(x), time));
  if (!value.allFinite())
    reject("the source's field is not finite at ({:g}) and time {:g}",
           fmt::join(first_coordinates(x, dim), ", "), time);
  return value;
}

/// Each node is asked for once.
SampledLoad::Sample at_nodes(const Model &model, const ValuesInTime &values) {
  const NodeLayout &layout = model.layout;
  // By node: its position, and its volume in the cells of this rank.
  std::vector<Vec3> places(layout.n_nodes);
  Field volumes(layout.stride);
  for (std::size_t cell = 0; cell < model.part.n_owned; ++cell) {
    const CellMap shape = model.part.map(cell);
    const RealVector weights = shape.weights(model.mass_points);
    for (Index i = 0; i < weights.size(); ++i) {
      places[layout.node(cell, i)] = shape.point(model.mass_points.points[i]);
      volumes[layout.node(cell, i)] += model.stretching.n_axes(cell) == 0 ? weights(i) : 0;
    }
  }
  return [&model, values, places, volumes](double time, Field &field) {
    field.assign(model.size(), 0);
    collectively(model.part.comm, [&] {
      for (std::size_t node = 0; node < places.size(); ++node) {
        if (volumes[node] == 0)
          continue;
        const Vec3 value = volumes[node] * model.inverse_mass[node] *
                           checked_value(values, places[node], time, model.part.dim);
        for (unsigned a = 0; a < model.n_components; ++a)
          field[a * model.layout.stride + node] = value[a];
      }
    });
    model.layout.sum_shared(field.data(), model.n_components);
  };
}

SampledLoad::Sample in_cells(const Model &model, const ValuesInTime &values) {
  return [&model, values, shapes = values_at(model.basis, model.mass_points.points)](double time,
                                                                                     Field &field) {
    field.assign(model.size(), 0);
    RealMatrix samples(shapes.rows(), model.n_components);
    collectively(model.part.comm, [&] {
      for (std::size_t cell = 0; cell < model.part.n_owned; ++cell) {
        if (model.stretching.n_axes(cell) > 0)
          continue;
        const CellMap shape = model.part.map(cell);
        const RealVector weights = shape.weights(model.mass_points);
        for (Index q = 0; q < samples.rows(); ++q)
          samples.row(q) =
              weights(q) *
              checked_value(values, shape.point(model.mass_points.points[q]), time, model.part.dim)
                  .head(samples.cols());
        const RealMatrix moments =
            model.in_cell_basis(cell, shapes).transpose().lazyProduct(samples);
        for (Index a = 0; a < moments.cols(); ++a)
          for (Index i = 0; i < moments.rows(); ++i) {
            const std::size_t node = model.layout.node(cell, i);
            field[a * model.layout.stride + node] = model.inverse_mass[node] * moments(i, a);
          }
      }
    });
  };
}

} // namespace

std::unique_ptr<Load> load_in_volume(const Model &model, const ValuesInTime &values) {
  return std::make_unique<SampledLoad>(
      (model.method.is_mass_lumped() ? at_nodes : in_cells)(model, values),
      model.layout.workers.size());
}

} // namespace tetwave::internal
