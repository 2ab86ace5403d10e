#include "waves/loads/sampled_load.h"

#include "time/stencil.h"

namespace tetwave::internal {

void InterpolatedLoad::add(const std::vector<double> &weights, AnyField field) const {
  const RealVector factors =
      stencil.lazyProduct(Eigen::Map<const RealVector>(weights.data(), stencil.cols()));
  const auto add_to = [&](auto *target) {
    for (Index k = 0; k < factors.size(); ++k) {
      const double scale = factors(k);
      const double *values = samples[k].data();
      const std::size_t size = scale != 0 ? samples[k].size() : 0;
      if (entries) {
        for (std::size_t i = 0; i < size; ++i)
          target[(*entries)[i]] += scale * values[i];
        continue;
      }
#pragma omp parallel for simd schedule(static) num_threads(n_threads)
      for (std::size_t i = 0; i < size; ++i)
        target[i] += scale * values[i];
    }
  };
  std::visit(add_to, field);
}

void SampledLoad::prepare(std::uint64_t n_steps, double step, unsigned n_terms) {
  const std::size_t n_points = n_terms - 1 + n_more;
  const std::uint64_t wanted = n_steps - std::min(n_steps, n_points / 2);
  Field spare;
  for (; !samples.empty() && first != wanted; ++first, samples.pop_front())
    spare = std::move(samples.front());
  for (first = wanted; samples.size() < n_points; spare = Field()) {
    sample(static_cast<double>(first + samples.size()) * step, spare);
    samples.push_back(std::move(spare));
  }
  stencil = stencil_weights(length(samples), static_cast<double>(n_steps - first), n_terms);
}

void HeldValues::prepare(std::uint64_t n_steps, double step, unsigned n_terms) {
  SampledLoad::prepare(n_steps, step, n_terms);
  n_done = n_steps;
  const RealMatrix all =
      stencil_weights(length(samples), static_cast<double>(n_steps - first), n_terms + 2);
  rate_weights = all.col(1) / step;
  stencil = all.rightCols(n_terms) / (step * step);
}

void HeldValues::for_each(const std::function<void(std::size_t, double, double)> &visit) const {
  for (std::size_t i = 0; i < entries->size(); ++i) {
    double rate = 0;
    for (Index k = 0; k < rate_weights.size() && n_done == 0; ++k)
      rate += rate_weights(k) * samples[k][i];
    visit((*entries)[i], samples[n_done - first][i],
          n_done == 0 ? rate : samples[n_done - 1 - first][i]);
  }
}

} // namespace tetwave::internal
