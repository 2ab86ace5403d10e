#include "waves/stages/nodal_filters.h"

#include "operators/operator.h"

namespace tetwave::internal {

namespace {

/// Up to the last weight that is not zero, and if there is one, `more`.
std::vector<unsigned> depths_of(const std::vector<Field> &weights,
                                const std::function<bool(std::size_t)> &wanted, unsigned more) {
  std::vector<unsigned> depths(weights[0].size());
  for (unsigned k = 0; k < weights.size(); ++k)
    for (std::size_t node = 0; node < depths.size(); ++node)
      if (weights[k][node] != 0 && wanted(node))
        depths[node] = k + 1 + more;
  return depths;
}

bool every_node(std::size_t /*node*/) {
  return true;
}

std::vector<unsigned> depths_in_solids(const Space &space, unsigned depth) {
  std::vector<unsigned> depths(space.layout.n_nodes);
  for (std::size_t node = 0; node < depths.size(); ++node)
    depths[node] = space.is_fluid_node(node) ? 0 : depth;
  return depths;
}

template <typename Real>
std::vector<Real> gains_of(const RealVector &rates, double step) {
  std::vector<Real> gains;
  for (const double rate : rates)
    gains.push_back(static_cast<Real>(low_pass_gain(rate, step)));
  return gains;
}

} // namespace

template <typename Real>
InertiaFilter<Real>::InertiaFilter(std::string name, const Space &space, unsigned n_components,
                                   const std::function<bool(std::size_t)> &wanted,
                                   const std::vector<Field> &weights, RealVector rates,
                                   bool chained)
    : name(std::move(name)), memory(space, n_components, depths_of(weights, wanted, 0)),
      layout(space.layout), rates(std::move(rates)), chained(chained),
      factors(space, 1, depths_of(weights, wanted, 1)) {
  for (const auto &run : factors.runs)
    for (unsigned k = 0; k + 1 < run.depth; ++k)
      factors.variables(run, 0, k) =
          Eigen::Map<const Eigen::ArrayXd>(&weights[k][run.first_node], run.size)
              .template cast<Real>();
}

template <typename Real>
void InertiaFilter<Real>::start(double step) {
  memory.clear();
  gains = gains_of<Real>(rates, step);
  for (const auto &run : factors.runs)
    for (Index i = 0; i < run.size && run.depth > 0; ++i) {
      double sum = 1;
      double gain = 1;
      for (unsigned k = 0; k + 1 < run.depth; ++k) {
        gain = (chained ? gain : 1) * gains[k];
        sum += gain * factors.variables(run, 0, k)(i);
      }
      factors.variables(run, 0, run.depth - 1)(i) = static_cast<Real>(1 / sum);
    }
}

template <typename Real>
void InertiaFilter<Real>::apply(const typename Stage<Real>::Input & /*input*/, Real *acceleration) {
  using Memory = NodalMemory<Real>;
#pragma omp parallel num_threads(layout.workers.size())
  {
    const FlushSubnormals flush;
    typename Memory::Temporary passed;
#pragma omp for schedule(static) nowait
    for (std::size_t r = 0; r < memory.runs.size(); ++r) {
      const auto &run = memory.runs[r];
      const auto factor = [&](unsigned k) { return factors.variables(factors.runs[r], 0, k); };
      for (unsigned a = 0; a < memory.n_components && run.depth > 0; ++a) {
        typename Memory::Values values(acceleration + a * layout.stride + run.first_node, run.size);
        passed.setZero(run.size); // what each filter would give for a value of zero
        for (unsigned k = 0; k < run.depth; ++k) {
          passed = memory.variables(run, a, k) + (chained ? gains[k] : 0) * passed;
          values -= factor(k) * passed;
        }
        values *= factor(run.depth);
        passed = values;
        for (unsigned k = 0; k < run.depth; ++k) {
          Real *state = memory.variables(run, a, k).data();
          Real *in = passed.data();
          const Real gain = gains[k];
          const Real onward = chained ? 1 : 0;
#pragma omp simd
          for (Index i = 0; i < run.size; ++i) {
            const Real out = gain * in[i] + state[i];
            state[i] += 2 * gain * (in[i] - out);
            in[i] = onward * out + (1 - onward) * in[i];
          }
        }
      }
    }
  }
}

template <typename Real>
RisingDamping<Real>::RisingDamping(const Model &model, const std::array<Field, 2> &rates_and_times,
                                   double rise_time)
    : memory(model, model.n_components, depths_of({rates_and_times[0]}, every_node, 0)),
      layout(model.layout), shift(model.stretching.shift), rise_time(rise_time),
      factors(model, 1, depths_of({rates_and_times[0]}, every_node, 1)) {
  for (const auto &run : factors.runs)
    for (unsigned k = 0; k < run.depth; ++k)
      factors.variables(run, 0, k) =
          (Eigen::Map<const Eigen::ArrayXd>(&rates_and_times[k][run.first_node], run.size) /
           (k == 0 ? shift : rise_time))
              .template cast<Real>();
}

template <typename Real>
void RisingDamping<Real>::apply(const typename Stage<Real>::Input &input, Real *acceleration) {
  const double time = input.time;
  using Memory = NodalMemory<Real>;
  const auto least =
      static_cast<Real>(std::max(15 * (time - input.alarm.value_or(time)) / rise_time, 0.0));
#pragma omp parallel num_threads(layout.workers.size())
  {
    const FlushSubnormals flush;
#pragma omp for schedule(static) nowait
    for (std::size_t r = 0; r < memory.runs.size(); ++r) {
      const auto &run = memory.runs[r];
      if (run.depth == 0)
        continue;
      const auto factor = [&](unsigned k) { return factors.variables(factors.runs[r], 0, k); };
      typename Memory::Temporary weights =
          (static_cast<Real>(time / rise_time) - factor(1)).max(least).min(1);
      // A rise with corners would turn waves into slow motions, which are absorbed badly.
      weights = factor(0) * weights.cube() * (10 + weights * (6 * weights - 15));
      const typename Memory::Temporary passed = (1 + gain * weights).inverse();
      for (unsigned a = 0; a < memory.n_components; ++a) {
        typename Memory::Values values(acceleration + a * layout.stride + run.first_node, run.size);
        typename Memory::Values state = memory.variables(run, a, 0);
        values = passed * (values - weights * state);
        state += 2 * gain * ((1 - gain) * values - state);
      }
    }
  }
}

template <typename Real>
RelaxedFields<Real>::RelaxedFields(const Space &space, const Relaxation &relaxation)
    : memory(space, space.n_components, depths_in_solids(space, relaxation.rates.size())),
      space(space), rates(relaxation.rates), terms(relaxation.terms.cast<Real>()),
      fields(terms.cols() * space.size()) {}

template <typename Real>
void RelaxedFields<Real>::start(double step) {
  memory.clear();
  gains = gains_of<Real>(rates, step);
}

template <typename Real>
const Real *RelaxedFields<Real>::from(const Real *u) {
#pragma omp parallel num_threads(space.layout.workers.size())
  {
    const FlushSubnormals flush;
#pragma omp for schedule(static) nowait
    for (const auto &run : memory.runs)
      for (unsigned a = 0; a < (run.depth > 0 ? space.n_components : 1); ++a) {
        const std::size_t first = a * space.layout.stride + run.first_node;
        kernels<Real>().relax({u + first, static_cast<std::size_t>(run.size), run.depth,
                               gains.data(), memory.variables(run, a, 0).data(),
                               static_cast<std::size_t>(terms.cols()), terms.data(),
                               fields.data() + first, space.size()});
      }
  }
  return fields.data();
}

template class InertiaFilter<double>;
template class InertiaFilter<float>;
template class RisingDamping<double>;
template class RisingDamping<float>;
template class RelaxedFields<double>;
template class RelaxedFields<float>;

} // namespace tetwave::internal
