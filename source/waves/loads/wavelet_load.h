#pragma once

#include "waves/loads/load.h"

#include <tetwave/simulation/wavelet.h>

#include <numeric>

namespace tetwave::internal {

/// A fixed shape times a wavelet.
class WaveletLoad : public Load {
public:
  WaveletLoad(SparseField shape, Wavelet wavelet)
      : shape(std::move(shape)), wavelet(std::move(wavelet)) {}

  void prepare(std::uint64_t n_steps, double step, unsigned n_terms) override {
    if (!shape.empty())
      terms = wavelet.taylor_terms(static_cast<double>(n_steps) * step, step, n_terms);
  }

  void add(const std::vector<double> &weights, AnyField field) const override {
    add_scaled(std::inner_product(terms.begin(), terms.end(), weights.begin(), 0.0), shape, field);
  }

private:
  SparseField shape;
  Wavelet wavelet;
  std::vector<double> terms;
};

} // namespace tetwave::internal
