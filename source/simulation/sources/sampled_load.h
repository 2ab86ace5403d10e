#pragma once

#include "base/linear_algebra.h"
#include "simulation/sources/load.h"

#include <map>

namespace tetwave::internal {

/// Any function of time. Its derivatives are those of the polynomial through its values at the
/// nearest steps, each of which is asked for once, and none before time 0.
class SampledLoad : public Load<double> {
public:
  using Sample = std::function<void(double time, Field &field)>;

  SampledLoad(Sample sample, unsigned n_threads)
      : sample(std::move(sample)), n_threads(n_threads) {}

  void prepare(std::uint64_t n_steps, double step, unsigned n_terms) override;
  void add(const std::vector<double> &weights, double *field) const override;

private:
  Sample sample;
  unsigned n_threads;
  /// By step.
  std::map<std::uint64_t, Field> samples;
  /// A row for each sample, and a column for each term.
  RealMatrix stencil;
};

} // namespace tetwave::internal
