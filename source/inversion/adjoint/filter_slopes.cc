#include "inversion/adjoint/filter_slopes.h"
#include <unordered_map>

namespace tetwave::internal {

namespace {

/// Whether the cells at each node differ in their tags or their inertia.
std::vector<bool> mixed_nodes(const Model &model, const Layer &layer) {
  const auto powers = [&](std::size_t cell, const Barycentric &point) {
    const std::uint32_t region = model.part.cell_regions[cell] % layer.first_region.value_or(-1);
    const double mark = std::sin(region + 0.37 * std::log(model.medium.at(cell, point).inertia()));
    return RealVector(Eigen::Vector2d(mark, mark * mark));
  };
  const std::vector<Field> means = model.nodal_means(2, powers, [](std::size_t) { return true; });
  std::vector<bool> is_mixed(model.layout.n_nodes);
  for (std::size_t node = 0; node < is_mixed.size(); ++node)
    is_mixed[node] = means[1][node] - means[0][node] * means[0][node] > 1e-13;
  return is_mixed;
}

} // namespace

std::vector<FilterSlopes> FilterSlopes::of(const Equation &equation, double step) {
  const Model &model = *equation.model;
  const auto &of_fluids = equation.attenuation.mechanisms.of_fluids;
  std::vector<FilterSlopes> all;
  if (!equation.layer.is_on() && !of_fluids)
    return all;
  const std::vector<bool> is_mixed = mixed_nodes(model, equation.layer);
  if (equation.layer.is_on()) {
    const std::vector<Field> means = equation.layer.inertia(model);
    all.push_back({model, is_mixed, means,
                   [&](std::size_t cell, const Barycentric &) {
                     return equation.layer.inertia_in(model, cell);
                   },
                   RealVector::Constant(length(means), model.stretching.shift), true, step});
  }
  if (of_fluids)
    all.push_back({model, is_mixed, equation.attenuation.fluid_weights(model),
                   [&](std::size_t cell, const Barycentric &point) {
                     return of_fluids->weights(equation.attenuation.fluid_loss(model, cell, point));
                   },
                   of_fluids->rates, false, step});
  return all;
}

FilterSlopes::FilterSlopes(const Model &model, const std::vector<bool> &is_mixed,
                           const std::vector<Field> &means, Values values, const RealVector &rates,
                           bool chained, double step)
    : model(model), values(std::move(values)),
      gains(rates.unaryExpr([&](double rate) { return low_pass_gain(rate, step); })),
      chained(chained) {
  for (std::size_t node = 0; node < is_mixed.size(); ++node)
    for (unsigned a = 0; a < (model.is_fluid_node(node) ? 1 : model.n_components) && is_mixed[node];
         ++a)
      if (std::any_of(means.begin(), means.end(),
                      [&](const Field &mean) { return mean[node] != 0; }))
        entries.push_back(a * model.layout.stride + node);
  weights = RealMatrix::NullaryExpr(gains.size(), length(entries), [&](Index k, Index i) {
    return means[k][entries[i] % model.layout.stride];
  });
  sums = memory = RealMatrix::Zero(weights.rows(), weights.cols());
}

// A change of weight k takes filter k of the filtered acceleration from the acceleration.
void FilterSlopes::add_at(Index k, double acceleration, double adjoint) {
  double at_once = 1;
  double gain = 1;
  double passed = 0;
  for (Index l = 0; l < gains.size(); ++l) {
    gain = (chained ? gain : 1) * gains(l);
    passed = (chained ? gains(l) * passed : 0) + memory(l, k);
    at_once += gain * weights(l, k);
    adjoint -= passed * weights(l, k);
  }
  adjoint /= at_once;
  for (Index l = 0; l < gains.size(); ++l) {
    const double low = gains(l) * adjoint + memory(l, k);
    memory(l, k) += 2 * gains(l) * (adjoint - low);
    sums(l, k) -= low * acceleration;
    adjoint = chained ? low : adjoint;
  }
}

void FilterSlopes::end_shot(double unit, Slopes &slopes) {
  const NodeLayout &layout = model.layout;
  std::unordered_multimap<std::size_t, Index> by_node;
  for (Index k = 0; k < length(entries); ++k)
    by_node.emplace(entries[k] % layout.stride, k);
  for (std::size_t cell = 0; cell < model.part.n_owned && !entries.empty(); ++cell)
    for (std::size_t i = 0; i < layout.nodes_per_cell; ++i)
      for (auto [entry, end] = by_node.equal_range(layout.node(cell, i)); entry != end; ++entry) {
        const Barycentric &point = model.mass_points.points[i];
        const double volume = model.part.cell(cell).volume() * model.mass_points.weights[i];
        slopes.add(cell, point,
                   {unit * volume *
                    sums.col(entry->second).dot(values(cell, point) - weights.col(entry->second))});
      }
  sums.setZero();
  memory.setZero();
}

} // namespace tetwave::internal
