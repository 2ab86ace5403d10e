#include "inversion/adjoint/observations.h"

#include "base/errors.h"
#include "time/stencil.h"
#include "waves/loads/forcing.h"
#include "waves/probes/recorder.h"
#include <numeric>

namespace tetwave::internal {

Observations::Observations(const Equation &equation, const SimulationSetup<3> &setup,
                           const std::vector<Source<3>> &sources, double step,
                           std::uint64_t n_steps)
    : equation(equation), step(step),
      interval(setup.sampling_interval > 0 ? setup.sampling_interval : step),
      n_steps(static_cast<Index>(n_steps)),
      n_samples(static_cast<Index>(
                    std::min(setup.time.end_time, step * static_cast<double>(n_steps)) / interval +
                    1e-6) +
                1) {
  const Model &model = *equation.model;
  const Receivers receivers(
      model, setup.receivers, locate_receivers(model.part, setup.receivers), setup.quantities,
      setup.fit_points ? std::optional(point_positions(sources)) : std::nullopt,
      &equation.attenuation, &uses);
  orders = receivers.time_orders;
  constexpr double max_values = 5e8;
  if (static_cast<double>(orders.size()) * static_cast<double>(n_steps) > max_values)
    reject("a gradient keeps every step of each trace, and is limited to {:g} such values",
           max_values);
  for (std::size_t k = 0; k < receivers.own_values.size(); ++k) {
    std::map<std::size_t, Functional> by_field;
    for (const auto &[entry, weight] : receivers.functional(k)) {
      if (entry < StiffnessUse::first_entry) {
        by_field[entry / model.size()].emplace_back(entry % model.size(), weight);
        continue;
      }
      const StiffnessUse &use = uses[entry - StiffnessUse::first_entry];
      for (std::size_t modulus = 0; modulus < 2; ++modulus)
        if (!use.slopes[modulus].empty())
          for (auto &term : rows.emplace_back(Row{receivers.own_values[k], use.field,
                                                  use.slopes[modulus], &use, modulus})
                                .functional)
            term.second *= weight;
    }
    for (auto &[field, functional] : by_field)
      rows.push_back({receivers.own_values[k], field > 0 ? std::optional(field - 1) : std::nullopt,
                      std::move(functional)});
  }
  series.setZero(length(rows), this->n_steps + 1);
}

std::pair<Index, RealMatrix> Observations::stencil_of(Index sample) const {
  constexpr Index ahead = Recorder::window / 2 - 1;
  Index last = std::max(static_cast<Index>(static_cast<double>(sample) * interval / step),
                        Recorder::window - 1);
  while (std::floor(step * static_cast<double>(last - ahead) / interval + 1e-6) <
         static_cast<double>(sample))
    ++last;
  last = std::min(last, n_steps);
  const Index first = std::max<Index>(last + 1 - Recorder::window, 0);
  return {first,
          trace_weights(last + 1 - first,
                        static_cast<double>(sample) * interval / step - static_cast<double>(first),
                        step)};
}

RealVector Observations::relaxed(RealVector values, std::optional<std::size_t> field,
                                 bool backwards) const {
  if (!field)
    return values;
  const Relaxation &relaxation = *equation.attenuation.mechanisms.of_solids;
  RealVector result = (*field == 0 ? 1 : 0) * values;
  for (Index l = 0; l < relaxation.rates.size(); ++l) {
    const double gain = low_pass_gain(relaxation.rates(l), step);
    double memory = 0;
    for (Index k = 0; k < values.size(); ++k) {
      const Index n = backwards ? values.size() - 1 - k : k;
      const double low = gain * values(n) + memory;
      memory += 2 * gain * (values(n) - low);
      result(n) -= relaxation.terms(l, static_cast<Index>(*field)) * low;
    }
  }
  return result;
}

Traces Observations::traces(double unit) const {
  RealMatrix by_step = RealMatrix::Zero(n_steps + 1, length(orders));
  for (Index k = 0; k < length(rows); ++k)
    if (const Row &row = rows[k]; row.use == nullptr)
      by_step.col(static_cast<Index>(row.column)) +=
          unit * relaxed(series.row(k), row.field, false);
  for (Index column = 0; column < by_step.cols(); ++column)
    for (int n_sums = 0; n_sums < -orders[column]; ++n_sums)
      std::partial_sum(by_step.col(column).begin(), by_step.col(column).end(),
                       by_step.col(column).begin());
  Traces result;
  for (Index sample = 0; sample < n_samples; ++sample) {
    result.times.push_back(static_cast<double>(sample) * interval);
    const auto [first, weights] = stencil_of(sample);
    for (Index column = 0; column < by_step.cols(); ++column)
      result.values.push_back(
          by_step.col(column).segment(first, weights.rows()).dot(weights.col(orders[column] + 2)));
  }
  sum_over(equation.model->part.comm, result.values);
  return result;
}

double Observations::transpose(const std::vector<double> &by_value, double unit, Slopes &slopes) {
  const Model &model = *equation.model;
  RealMatrix by_step = RealMatrix::Zero(n_steps + 1, length(orders));
  for (Index sample = 0; sample < n_samples; ++sample) {
    const auto [first, weights] = stencil_of(sample);
    for (Index column = 0; column < by_step.cols(); ++column)
      by_step.col(column).segment(first, weights.rows()) +=
          by_value[sample * by_step.cols() + column] * weights.col(orders[column] + 2);
  }
  for (Index column = 0; column < by_step.cols(); ++column)
    for (int n_sums = 0; n_sums < -orders[column]; ++n_sums)
      for (Index n = n_steps; n-- > 0;)
        by_step(n, column) += by_step(n + 1, column);

  constexpr std::size_t n_kinds = MaterialSlope::max_fields + 1;
  std::vector<Functional> functionals(n_kinds * orders.size());
  for (Index k = 0; k < length(rows); ++k) {
    const Row &row = rows[k];
    if (row.use == nullptr) {
      functionals[n_kinds * row.column + (row.field ? *row.field + 1 : 0)] = row.functional;
      continue;
    }
    MaterialSlope slope;
    slope.moduli[row.field.value_or(0)][row.modulus] =
        unit *
        by_step.col(static_cast<Index>(row.column)).dot(relaxed(series.row(k), row.field, false));
    slopes.add(row.use->cell, row.use->point, slope);
  }
  functionals = as_accelerations(model, std::move(functionals));
  shapes.clear();
  strengths.resize(std::count_if(functionals.begin(), functionals.end(),
                                 [](const Functional &own) { return !own.empty(); }),
                   n_steps + 1);
  double greatest = 0;
  for (std::size_t k = 0; k < functionals.size(); ++k)
    if (!functionals[k].empty()) {
      auto own = strengths.row(length(shapes));
      own = relaxed(by_step.col(static_cast<Index>(k / n_kinds)),
                    k % n_kinds > 0 ? std::optional(k % n_kinds - 1) : std::nullopt, true);
      greatest = std::max(greatest, size_of(shapes.emplace_back(std::move(functionals[k]))) *
                                        own.lpNorm<Eigen::Infinity>());
    }
  return max_over(model.part.comm, greatest);
}

} // namespace tetwave::internal
