#include "waves/loads/field_term.h"

#include "time/stencil.h"

namespace tetwave::internal {

FieldTerm::FieldTerm(const Model &model, Function function)
    : InterpolatedLoad(model.layout.workers.size()), function(std::move(function)),
      scratch(model.size()) {
  samples.resize(3);
  std::vector<bool> cells(model.part.n_owned);
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    cells[cell] = model.stretching.n_axes(cell) > 0;
  const std::vector<bool> nodes = nodes_of_cells(model, cells);
  for (std::size_t entry = 0; entry < model.size(); ++entry)
    if (nodes[entry % model.layout.stride])
      entries_in_layer.push_back(entry);
}

void FieldTerm::prepare(std::uint64_t n_steps, double step, unsigned n_terms) {
  n_done = n_steps;
  time_step = step;
  stencil = stencil_weights(n_terms > 2 ? 3 : 1, n_terms > 2 && n_done > 0 ? 1 : 0, n_terms);
  for (Index k = 0; k < stencil.cols() && n_done == 0; ++k)
    stencil.col(k) *= std::exp2(k);
}

void FieldTerm::take(std::size_t sample, double steps, const Path &path) {
  path(steps, scratch);
  function((static_cast<double>(n_done) + steps) * time_step, scratch, samples[sample]);
}

void FieldTerm::look_around(const Path &path, const std::function<void()> &ready) {
  if (waits_for_prediction() && sampled_step != n_done - 1)
    take(0, -1, path);
  else if (now == 1)
    samples[0].swap(samples[1]);
  sampled_step.reset(); // in case the function throws
  now = waits_for_prediction() ? 1 : 0;
  take(now, 0, path);
  if (n_done == 0 && stencil.cols() > 2) {
    ready();
    take(1, 0.5, path);
    take(2, 1, path);
  }
  sampled_step = n_done;
}

void FieldTerm::add_in_layer(double factor, AnyField field) const {
  std::visit(
      [&](auto *values) {
        for (const std::size_t entry : entries_in_layer)
          values[entry] += factor * samples[now][entry];
      },
      field);
}

} // namespace tetwave::internal
