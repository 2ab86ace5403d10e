#include "waves/wavelets/spectrum.h"

#include "waves/wavelets/wavelet_data.h"

#include <unsupported/Eigen/FFT>

#include <numeric>
#include <set>

namespace tetwave::internal {

Spectrum::Spectrum(const Wavelet &wavelet) {
  if (wavelet.data() == nullptr)
    return;
  // Differences vanish at both ends, so the transform sees no jump there.
  std::vector<double> values = wavelet.data()->even_values();
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  const double range = *most - *least;
  if (range == 0)
    return;
  is_step = std::abs(values.back() - values.front()) > 0.01 * range;
  std::adjacent_difference(values.begin(), values.end(), values.begin());
  values[0] = 0;
  std::size_t n = 1024;
  while (n < 2 * values.size())
    n *= 2;
  values.resize(n);
  std::vector<Complex> transform;
  Eigen::FFT<double>().fwd(transform, values);

  double total = 0;
  for (std::size_t k = 1; k <= n / 2; ++k) {
    const double cycles = static_cast<double>(k) / static_cast<double>(n); // in one sample
    const double frequency = cycles / wavelet.data()->resolution;
    if (bands.empty() || frequency > 1.01 * bands.back()[0])
      bands.push_back({frequency, 0});
    const double energy = std::norm(transform[k] / (range * (is_step ? 1 : std::sin(pi * cycles))));
    bands.back()[1] += energy;
    total += energy;
  }
  for (std::array<double, 2> &band : bands)
    band[1] /= total;
}

Spectrum Spectrum::of_derivative() const {
  Spectrum result = *this;
  double total = 0;
  for (auto &[frequency, share] : result.bands)
    total += share *= is_step ? 1 : std::pow(frequency / bands[0][0], 2);
  for (std::array<double, 2> &band : result.bands)
    band[1] /= total;
  result.is_step = false;
  return result;
}

double Spectrum::share_above(double frequency) const {
  double share = 0;
  for (const std::array<double, 2> &band : bands)
    share += band[0] > frequency ? band[1] : 0;
  return share;
}

double Spectrum::highest_frequency() const {
  constexpr double ricker_tail = 1.39e-4;
  double share = 0;
  for (auto band = bands.rbegin(); band != bands.rend(); ++band) {
    share += (*band)[1];
    if (share >= ricker_tail)
      return (*band)[0];
  }
  return 0;
}

std::vector<std::size_t> sample_of(const std::vector<Source<3>> &sources) {
  std::vector<std::size_t> sample;
  std::vector<std::size_t> parts;
  for (std::size_t k = 0; k < sources.size(); ++k)
    if (!sources[k].is_part)
      sample.push_back(k);
    else if (k == 0 || sources[k].wavelet.data() != sources[k - 1].wavelet.data())
      parts.push_back(k);
  for (std::size_t k = 0; k < parts.size(); k += parts.size() / 150 + 1)
    sample.push_back(parts[k]);
  std::sort(sample.begin(), sample.end());
  return sample;
}

std::vector<std::size_t> of_each_spectrum(const std::vector<Source<3>> &sources) {
  std::vector<std::size_t> found;
  std::set<std::pair<double, const void *>> seen; // many sources often share one frequency
  for (const std::size_t k : sample_of(sources))
    if (const WaveletData *data = sources[k].wavelet.data();
        data != nullptr && (seen.emplace(data->resolution, data->samples.get()).second || k <= 100))
      found.push_back(k);
  return found;
}

std::array<double, 2> highest_frequencies(const std::vector<Source<3>> &sources) {
  std::set<double> found;
  for (const std::size_t k : of_each_spectrum(sources))
    found.insert(Spectrum(sources[k].wavelet).highest_frequency());
  found.erase(0);
  return found.empty() ? std::array<double, 2>{} : std::array{*found.begin(), *found.rbegin()};
}

double onset_of(const WaveletData &wavelet, double share) {
  const std::vector<double> values = wavelet.even_values();
  const double peak =
      Eigen::Map<const RealVector>(values.data(), length(values)).lpNorm<Eigen::Infinity>();
  const auto first = std::find_if(values.begin(), values.end(),
                                  [&](double value) { return std::abs(value) > share * peak; });
  return first == values.begin()
             ? 0
             : std::max(wavelet.first_time +
                            wavelet.resolution * static_cast<double>(first - values.begin() - 1),
                        0.0);
}

double first_onset(const std::vector<Source<3>> &sources) {
  double first = std::numeric_limits<double>::infinity();
  for (const Source<3> &source : sources)
    if (const WaveletData *data = source.wavelet.data();
        data != nullptr && data->first_time < first)
      first = std::min(first, onset_of(*data, 0.1));
  return std::isfinite(first) ? first : 0;
}

} // namespace tetwave::internal
