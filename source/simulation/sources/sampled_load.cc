#include "simulation/sources/sampled_load.h"

#include "time/stencil.h"

#include <utility>

namespace tetwave::internal {

void SampledLoad::prepare(std::uint64_t n_steps, double step, unsigned n_terms) {
  const std::uint64_t n_points = n_terms - 1; // odd, and enough for the scheme's order
  const std::uint64_t first = n_steps - std::min(n_steps, n_points / 2);
  auto earlier = std::exchange(samples, {});
  for (std::uint64_t n = first; n < first + n_points; ++n) {
    if (earlier.count(n) > 0) {
      samples.insert(earlier.extract(n));
      continue;
    }
    Field field = earlier.empty() || earlier.begin()->first >= first
                      ? Field()
                      : std::move(earlier.extract(earlier.begin()).mapped());
    sample(static_cast<double>(n) * step, field);
    samples[n] = std::move(field);
  }
  stencil = stencil_weights(length(samples), static_cast<double>(n_steps - first), n_terms);
}

void SampledLoad::add(const std::vector<double> &weights, double *field) const {
  const RealVector factors = stencil * Eigen::Map<const RealVector>(weights.data(), stencil.cols());
  const double *factor = factors.data();
  for (const auto &entry : samples)
    if (const double scale = *factor++; scale != 0) {
      const Field &values = entry.second;
#pragma omp parallel for simd schedule(static) num_threads(n_threads)
      for (std::size_t i = 0; i < values.size(); ++i)
        field[i] += scale * values[i];
    }
}

} // namespace tetwave::internal
