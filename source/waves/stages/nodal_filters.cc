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
void InertiaFilter<Real>::filter(std::size_t r, Index skipped, Index size, Real *acceleration) {
  const auto &run = memory.runs[r];
  for (unsigned a = 0; a < memory.n_components && run.depth > 0; ++a)
    kernels<Real>().divide({acceleration + a * layout.stride + run.first_node + skipped,
                            static_cast<std::size_t>(size), run.depth, chained, gains.data(),
                            factors.variables(factors.runs[r], 0, 0).data() + skipped,
                            memory.variables(run, a, 0).data() + skipped,
                            static_cast<std::size_t>(run.size)});
}

template <typename Real>
void InertiaFilter<Real>::apply(const typename Stage<Real>::Input & /*input*/, Real *acceleration) {
#pragma omp parallel num_threads(layout.workers.size())
  {
    const FlushSubnormals flush;
#pragma omp for schedule(static) nowait
    for (std::size_t r = 0; r < memory.runs.size(); ++r)
      filter(r, 0, memory.runs[r].size, acceleration);
  }
}

template <typename Real>
void InertiaFilter<Real>::apply_at(std::size_t first_node, std::size_t last_node,
                                   Real *acceleration) {
  const auto &runs = memory.runs;
  for (auto run = std::partition_point(
           runs.begin(), runs.end(),
           [&](const auto &each) { return each.first_node + each.size <= first_node; });
       run != runs.end() && run->first_node < last_node; ++run) {
    const std::size_t from = std::max(first_node, run->first_node);
    const std::size_t to = std::min<std::size_t>(last_node, run->first_node + run->size);
    filter(run - runs.begin(), static_cast<Index>(from - run->first_node),
           static_cast<Index>(to - from), acceleration);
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

template <typename Real>
double RelaxedFields<Real>::entry_from(const Real *u, std::size_t entry) {
  const std::size_t own = entry % space.size();
  const std::size_t node = own % space.layout.stride;
  const auto field = static_cast<Index>(entry / space.size());
  const auto &run = memory.run_of(node);
  double sum = field == 0 ? u[own] : 0;
  for (unsigned k = 0; k < run.depth; ++k)
    sum -= terms(k, field) * (gains[k] * u[own] + memory.variables(run, own / space.layout.stride,
                                                                   k)(node - run.first_node));
  return sum;
}

template class InertiaFilter<double>;
template class InertiaFilter<float>;
template class RelaxedFields<double>;
template class RelaxedFields<float>;

} // namespace tetwave::internal
