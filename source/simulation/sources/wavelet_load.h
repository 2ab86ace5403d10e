#pragma once

#include "simulation/sources/load.h"

#include <tetwave/simulation/wavelet.h>

#include <numeric>

namespace tetwave::internal {

/// A fixed shape times a wavelet.
template <typename Real>
class WaveletLoad : public Load<Real> {
public:
  WaveletLoad(SparseField shape, Wavelet wavelet, double scale = 1)
      : shape(std::move(shape)), wavelet(std::move(wavelet)), scale(scale) {}

  void prepare(std::uint64_t n_steps, double step, unsigned n_terms) override {
    if (!shape.empty())
      terms = wavelet.taylor_terms(static_cast<double>(n_steps) * step, step, n_terms);
  }

  void add(const std::vector<double> &weights, Real *field) const override {
    const double strength =
        scale * std::inner_product(terms.begin(), terms.end(), weights.begin(), 0.0);
    for (const auto &[entry, value] : shape)
      field[entry] += static_cast<Real>(strength * value);
  }

private:
  SparseField shape;
  Wavelet wavelet;
  double scale;
  std::vector<double> terms;
};

} // namespace tetwave::internal
