#include <tetwave/simulation/wavelet.h>

#include "base/errors.h"
#include "time/stencil.h"
#include "waves/wavelets/low_pass.h"
#include "waves/wavelets/wavelet_data.h"

#include <boost/math/special_functions/sinc.hpp>

namespace tetwave {

using namespace internal;

namespace {

/// `factor` times derivative `order` of exp(-s^2) by s, which is a multiple of
/// the time. Order -1 is the integral.
Wavelet from_gaussian(double frequency, double delay, int order, double factor) {
  require_positive("the frequency of a wavelet", frequency);
  if (!std::isfinite(delay))
    reject("the delay of a wavelet must be finite");
  const auto all_terms = [=](double time, double step, unsigned count) {
    const double s = std::clamp(pi * frequency * (time - delay), -40.0, 40.0);
    std::vector<double> derivatives{std::sqrt(pi) / 2 * std::erfc(-s), std::exp(-s * s)};
    for (unsigned k = 0; k <= count; ++k) // Hermite's recurrence
      derivatives.push_back(-2 * (s * derivatives[k + 1] + k * derivatives[k]));
    std::vector<double> terms(count);
    for (unsigned k = 0; k < count; ++k)
      terms[k] = factor * derivatives[k + (order + 1)] * std::pow(pi * frequency * step, k);
    return terms;
  };
  return Wavelet(std::make_shared<const WaveletData>(WaveletData{
      all_terms, delay - 2 / frequency, delay + 2 / frequency, 0.0625 / frequency, {}}));
}

const Samples *samples_of(const Wavelet &wavelet) {
  return wavelet.data() == nullptr ? nullptr : wavelet.data()->samples.get();
}

/// In cycles for each step. The filter passes all below 0.15 and nothing above 0.35, so that what
/// it leaves does not depend on where the samples fall between the steps.
constexpr double cutoff = 0.25;
constexpr Index filter_reach = 20;

/// A sinc in a window, at a distance in steps.
double filter_weight(double distance) {
  const double x = distance / filter_reach;
  return std::abs(x) >= 1 ? 0
                          : boost::math::sinc_pi(2 * pi * cutoff * distance) *
                                std::exp(12 * (std::sqrt(1 - x * x) - 1));
}

/// The values at the steps. The run begins at time 0, so what the filter spreads before that is
/// mirrored back.
class Filtered {
public:
  Filtered(const WaveletData &data, double step)
      : step(step), first(std::max(std::floor(data.first_time / step) - filter_reach, 0.0)) {
    const std::vector<double> values = data.even_values();
    const auto count =
        static_cast<Index>(std::max(data.last_time / step - first, 0.0)) + 2 * filter_reach + 2;
    const double spacing = data.resolution / step;
    const double start = data.first_time / step - first;
    const auto last = static_cast<double>(values.size() - 1);
    at_steps.setZero(count);
    // Samples of a very short span are joined by sparser ones of the constants before and after.
    const double stride = std::max(1.0, std::floor(0.01 / spacing));
    const auto gap_after = [&](double k) { return k < 0 || k >= last ? stride : 1; };
    const double lowest = first > 0 ? -filter_reach : 0;
    double k = std::ceil((lowest - start) / spacing - 1e-9);
    for (k = k < 0 ? std::ceil(k / stride) * stride : k;
         start + k * spacing < static_cast<double>(count + filter_reach); k += gap_after(k)) {
      const double position = start + k * spacing;
      const double before = std::min(gap_after(k - 1) * spacing / 2, position - lowest);
      if (const double value = values[static_cast<std::size_t>(std::clamp(k, 0.0, last))];
          value != 0)
        spread(position, (before + gap_after(k) * spacing / 2) * value);
    }
  }

  double operator()(double time) const {
    const double index = std::abs(std::round(time / step)) - first;
    return at_steps(
        static_cast<Index>(std::clamp(index, 0.0, static_cast<double>(at_steps.size() - 1))));
  }

private:
  void spread(double position, double area) {
    const auto from = static_cast<Index>(std::floor(position)) + 1 - filter_reach;
    const RealVector weights = RealVector::NullaryExpr(2 * filter_reach, [&](Index i) {
      return filter_weight(static_cast<double>(from + i) - position);
    });
    const double scale = area / weights.sum();
    for (Index i = 0; i < weights.size(); ++i)
      if (const Index n = first == 0 ? std::abs(from + i) : from + i; n >= 0 && n < at_steps.size())
        at_steps(n) += scale * weights(i) * (first == 0 && n == 0 ? 2 : 1);
  }

  double step;
  /// The number of the first step that is kept.
  double first;
  RealVector at_steps;
};

} // namespace

Wavelet internal::from_values(const std::shared_ptr<const Samples> &samples,
                              const std::function<double(double)> &value) {
  const auto all_terms = [value](double time, double step, unsigned count) {
    const Index half = count / 2;
    thread_local RealMatrix weights;
    if (weights.cols() != count)
      weights = stencil_weights(2 * half + 1, static_cast<double>(half), count);
    std::vector<double> terms(count);
    for (Index i = 0; i < weights.rows(); ++i)
      Eigen::Map<RealVector>(terms.data(), count) +=
          value(time + static_cast<double>(i - half) * step) * weights.row(i).transpose();
    return terms;
  };
  return Wavelet(std::make_shared<const WaveletData>(WaveletData{
      all_terms, samples->times.front(), samples->times.back(), samples->resolution(), samples}));
}

Wavelet Wavelet::ricker(double frequency, double delay) {
  return from_gaussian(frequency, delay, 2, -0.5);
}

Wavelet Wavelet::gaussian(double frequency, double delay) {
  return from_gaussian(frequency, delay, 0, 1);
}

Wavelet Wavelet::smooth_step(double frequency, double delay) {
  return from_gaussian(frequency, delay, -1, 1 / std::sqrt(pi));
}

Wavelet Wavelet::tone_burst(double frequency, double cycles, double delay) {
  require_positive("the frequency of a wavelet", frequency);
  if (!(cycles >= 1 && cycles <= 1e4) || !std::isfinite(delay))
    reject("a tone burst needs 1 to 10000 cycles and a finite delay");
  const double half = cycles / (2 * frequency);
  const auto all_terms = [=](double time, double step, unsigned count) {
    std::vector<double> terms(count);
    for (const int sideband : {-1, 0, 1}) {
      const double omega = 2 * pi * frequency * (1 + sideband / cycles);
      Complex term = std::polar(sideband == 0 ? 0.5 : 0.25, omega * (time - delay));
      for (unsigned k = 0; k < count && std::abs(time - delay) < half; ++k) {
        terms[k] += term.imag();
        term *= Complex(0, omega * step);
      }
    }
    return terms;
  };
  return Wavelet(std::make_shared<const WaveletData>(
      WaveletData{all_terms, delay - half, delay + half, half / std::ceil(16 * cycles), {}}));
}

Wavelet Wavelet::delayed(double time) const {
  if (!std::isfinite(time))
    reject("the delay of a wavelet must be finite");
  return seen_from(*this, -time);
}

Wavelet Wavelet::low_passed(double highest) const {
  require_positive("the highest frequency", highest);
  if (!shape)
    return *this;
  const LowPass filter(*shape, 0.7 * highest, highest);
  const double spacing = 1 / (8 * highest);
  const double count = (shape->last_time - shape->first_time + 2 * filter.reach) / spacing + 2;
  if (count > 1e7)
    reject("the highest frequency is far over those of the wavelet");
  std::vector<double> times(static_cast<std::size_t>(count));
  std::vector<double> values(times.size());
  for (std::size_t k = 0; k < times.size(); ++k) {
    times[k] = shape->first_time - filter.reach + static_cast<double>(k) * spacing;
    values[k] = filter(times[k]);
  }
  return sampled(std::move(times), std::move(values));
}

Wavelet Wavelet::sampled(std::vector<double> times, std::vector<double> values) {
  const auto samples = std::make_shared<const Samples>(std::move(times), std::move(values));
  return from_values(samples, [samples](double time) { return (*samples)(time); });
}

std::vector<double> Wavelet::taylor_terms(double time, double step, unsigned count) const {
  return shape ? shape->terms(time, step, count) : std::vector<double>(count);
}

std::vector<double> WaveletData::even_values() const {
  if (samples && std::abs((last_time - first_time) / resolution + 1 -
                          static_cast<double>(samples->values.size())) < 0.5)
    return samples->values;
  std::vector<double> values(
      std::isfinite(last_time) ? std::lround((last_time - first_time) / resolution) + 1 : 65);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double time = first_time + static_cast<double>(k) * resolution;
    values[k] = samples ? (*samples)(time) : terms(time, 1, 1)[0];
  }
  return values;
}

double internal::share_lost(const Wavelet &wavelet, double step) {
  if (samples_of(wavelet) == nullptr || wavelet.data()->resolution >= step ||
      wavelet.data()->last_time < 0 || wavelet.data()->first_time > 1e8 * step)
    return 0;
  const Spectrum spectrum(wavelet);
  return spectrum.share_above(0.5 / step) > 1e-6 ? spectrum.share_above(cutoff / step) : 0;
}

Wavelet internal::carried_by_steps(const Wavelet &wavelet, double step) {
  if (share_lost(wavelet, step) == 0)
    return wavelet;
  return from_values(wavelet.data()->samples, Filtered(*wavelet.data(), step));
}

void internal::change_each(std::vector<Wavelet> &wavelets,
                           const std::function<bool(std::size_t)> &is_wanted,
                           const std::function<Wavelet(const Wavelet &)> &change) {
  const std::vector<Wavelet> given = wavelets; // so that no address is used again
  std::map<const WaveletData *, std::size_t> firsts;
  for (std::size_t k = 0; k < given.size(); ++k)
    if (!is_wanted || is_wanted(k)) {
      const auto [first, is_new] = firsts.try_emplace(given[k].data(), k);
      wavelets[k] = is_new ? change(given[k]) : wavelets[first->second];
    }
}

Spectrum internal::carried_spectrum(const Wavelet &wavelet, double step) {
  Spectrum spectrum(wavelet);
  if (const double lost = share_lost(wavelet, step);
      lost > 0 && spectrum.bands[0][0] < cutoff / step)
    for (auto &[frequency, share] : spectrum.bands)
      share = frequency > cutoff / step ? 0 : share / (1 - lost);
  return spectrum;
}

Wavelet internal::seen_from(const Wavelet &wavelet, double start) {
  if (wavelet.data() == nullptr || start == 0)
    return wavelet;
  WaveletData data = *wavelet.data();
  if (data.samples) {
    std::vector<double> times = data.samples->times;
    for (double &time : times)
      time -= start;
    return Wavelet::sampled(times, data.samples->values);
  }
  data.terms = [terms = data.terms, start](double time, double step, unsigned count) {
    return terms(time + start, step, count);
  };
  data.first_time -= start;
  data.last_time -= start;
  return Wavelet(std::make_shared<const WaveletData>(std::move(data)));
}

double internal::peak_of(const Wavelet &wavelet) {
  if (const Samples *samples = samples_of(wavelet))
    return Eigen::Map<const RealVector>(samples->values.data(), length(samples->values))
        .lpNorm<Eigen::Infinity>();
  return wavelet.data() == nullptr ? 0 : 1;
}

} // namespace tetwave
