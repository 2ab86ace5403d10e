#include "operators/layer_filters.h"

#include "operators/kernels/tables.h"

namespace tetwave::internal {

namespace {

std::vector<double> filter_rows(const Model &model, std::size_t cell, double step) {
  const Stretching &stretching = model.stretching;
  const Vec3 &rates = stretching.rates[cell];
  const double shift = stretching.shift;
  // The axes as directions, and their coordinates as gradients, in the reference cell.
  const Simplex shape = model.part.cell(cell);
  Mat3 jacobian = model.method.is_mass_lumped() ? symmetric_jacobian(shape) : shape.jacobian();
  jacobian /= jacobian.norm();
  const Mat3 directions = jacobian.inverse() * stretching.directions(cell);
  const Mat3 gradients = directions.inverse().transpose();

  std::vector<double> rows;
  const auto add = [&](const Vec3 &in, const Vec3 &out, double rate) {
    rows.insert(rows.end(),
                {in[0], in[1], in[2], out[0], out[1], out[2], low_pass_gain(rate, step)});
  };
  for (Index k = 0; k < 3; ++k)
    if (rates[k] > 0)
      add(directions.col(k), -rates[k] / (shift + rates[k]) * gradients.col(k), shift + rates[k]);
  for (Index k = 0; k < 3; ++k)
    for (Index other = 0; other < 3 && rates[k] > 0; ++other)
      if (other != k)
        add(gradients.col(other), rates[k] / shift * directions.col(other), shift);
  return rows;
}

} // namespace

template <typename Real>
LayerFilters<Real>::LayerFilters(const Model &model, double step,
                                 const std::function<std::size_t(const CellKind &)> &n_variables)
    : step(step), layout(model.layout),
      filters(
          model, [](const CellKind &kind) { return 3 * n_filter_rows * kind.n_axes; },
          [&](std::size_t cell) { return filter_rows(model, cell, step); }) {
  for (const CellKind &kind : layout.kind_of_batch)
    starts.push_back(starts.back() + kind.n_axes * n_variables(kind) * layout.lanes);
  memory.resize(starts.back());
}

template <typename Real>
void LayerFilters<Real>::copy_state(StateCopy &copy) {
  copy.of_cells<Real>([&](const auto &visit) {
    for (const std::uint32_t slot : layout.slot_of_cell)
      for (std::size_t i = starts[slot / layout.lanes]; i < starts[slot / layout.lanes + 1];
           i += layout.lanes)
        visit(memory[i + slot % layout.lanes]);
  });
}

template class LayerFilters<double>;
template class LayerFilters<float>;

} // namespace tetwave::internal
