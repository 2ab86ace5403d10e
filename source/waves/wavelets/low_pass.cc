#include "waves/wavelets/low_pass.h"

#include <boost/math/special_functions/sinc.hpp>

namespace tetwave::internal {

namespace {

/// The filter is a sinc in the window exp(steepness (sqrt(1 - x^2) - 1)), whose spectrum ends at
/// the angular frequency steepness / reach.
constexpr double window_steepness = 14;

} // namespace

LowPass::LowPass(const WaveletData &wavelet, double passed, double stopped)
    : reach(window_steepness / (pi * (stopped - passed))), cutoff((passed + stopped) / 2),
      start(wavelet.first_time),
      spacing(wavelet.resolution / std::ceil(4 * stopped * wavelet.resolution)) {
  values.resize(std::lround((wavelet.last_time - start) / spacing) + 1);
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = wavelet.terms(start + static_cast<double>(k) * spacing, spacing, 1)[0];
}

double LowPass::operator()(double time) const {
  const double place = (time - start) / spacing;
  const double width = reach / spacing;
  const auto last = static_cast<double>(values.size() - 1);
  if (place - width >= last)
    return values.back();
  double sum = 0;
  for (auto k = static_cast<std::int64_t>(std::max(std::ceil(place - width), 0.0));
       static_cast<double>(k) < place + width && (values.back() != 0 || k < length(values)); ++k) {
    const double x = (static_cast<double>(k) - place) / width;
    sum += values[std::min<std::size_t>(k, values.size() - 1)] *
           boost::math::sinc_pi(2 * pi * cutoff * reach * x) *
           std::exp(window_steepness * (std::sqrt(std::max(1 - x * x, 0.0)) - 1));
  }
  return 2 * cutoff * spacing * sum;
}

} // namespace tetwave::internal
