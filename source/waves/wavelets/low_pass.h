#pragma once

#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

/// A wavelet without its high frequencies, and with no shift of the others. It is taken as zero
/// before its first time. The wavelet must outlive it.
class LowPass {
public:
  /// It keeps all under the frequency `passed` and nothing over `stopped`, each to a millionth.
  LowPass(const WaveletData &wavelet, double passed, double stopped);

  double operator()(double time) const;

  /// How far in time it spreads a value.
  const double reach;

private:
  const double cutoff;
  const double start;
  const double spacing;
  /// The last one holds for ever.
  std::vector<double> values;
};

} // namespace tetwave::internal
