#include "time/frequency_warp.h"

#include "time/stencil.h"

#include <unsupported/Eigen/FFT>

#include <numeric>

namespace tetwave::internal::frequency_warp {

namespace {

/// Gives a signal at each angle the spectrum that it had at another, times a gain.
class Warp {
public:
  using Rule = std::function<std::pair<double, Complex>(double angle)>;

  Warp(Index n, const Rule &rule) : middle(n / 2) {
    while (size < 4 * n) // a warp may delay a signal threefold
      size *= 2;
    fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
    weights.resize(n_points, size / 2 + 1);
    // Lagrange's weights have these denominators.
    const RealVector at_middle = stencil_weights(n_points, centre, 1);
    const Eigen::ArrayXd points = Eigen::ArrayXd::LinSpaced(n_points, 0, n_points - 1);
    const Eigen::ArrayXd barycentric = at_middle.array() * (centre - points);
    const double spacing = 2 * pi / static_cast<double>(size);
    for (Index k = 0; k <= size / 2; ++k) {
      const auto [angle, gain] = rule(spacing * static_cast<double>(k));
      firsts.push_back(static_cast<Index>(angle / spacing) - n_points / 2 + 1);
      const double x = angle / spacing - static_cast<double>(firsts.back());
      weights.col(k) = barycentric / (x - points + 1e-100);
      weights.col(k) /= weights.col(k).sum();
      // Centred on its middle, a signal has a smooth spectrum. Angles past 1.2 are never resolved.
      const double taper =
          std::erfc((std::max(angle, spacing * static_cast<double>(k)) - 1.9) / 0.22) / 2;
      gains.push_back(taper * gain * std::polar(1.0, -angle * static_cast<double>(middle)));
    }
  }

  RealVector operator()(const RealVector &signal) {
    std::vector<double> padded(size);
    for (Index i = 0; i < signal.size(); ++i)
      padded[(i - middle + size) % size] = signal(i);
    std::vector<Complex> before;
    fft.fwd(before, padded);
    std::vector<Complex> after(before.size());
    for (Index k = 0; k <= size / 2; ++k) {
      for (Index i = 0; i < n_points && std::norm(gains[k]) > 1e-30; ++i) {
        const Index j = firsts[k] + i;
        after[k] += weights(i, k) * (j < 0 ? std::conj(before[-j]) : before[std::min(j, size / 2)]);
      }
      after[k] *= gains[k];
    }
    fft.inv(padded, after);
    return Eigen::Map<RealVector>(padded.data(), signal.size());
  }

private:
  static constexpr Index n_points = 16;
  static constexpr double centre = (n_points - 1) / 2.0;

  Index middle;
  Index size = 256;
  Eigen::FFT<double> fft;
  std::vector<Index> firsts;
  RealMatrix weights;
  std::vector<Complex> gains;
};

} // namespace

std::size_t margin(std::size_t n_steps) {
  // The kernel is a Bessel function, which ends as Airy's does.
  return static_cast<std::size_t>(2.5 * std::cbrt(static_cast<double>(n_steps))) + 4;
}

std::vector<double> of_wavelet(std::vector<double> values) {
  constexpr std::size_t for_the_taper = 30;
  values.resize(values.size() + 2 * margin(values.size()) + for_the_taper, values.back());
  values[0] /= 2; // the first step has half of it
  // The changes from step to step die out, whereas the wavelet need not.
  std::adjacent_difference(values.begin(), values.end(), values.begin());
  Warp warp(length(values), [](double angle) {
    const double exact = 2 * std::sin(angle / 2);
    return std::pair{exact, angle == 0 ? 1
                                       : std::polar(std::sin(angle / 2) / std::sin(exact / 2),
                                                    (exact - angle) / 2)};
  });
  const double last = std::accumulate(values.begin(), values.end(), 0.0);
  const RealVector changes = warp(Eigen::Map<RealVector>(values.data(), length(values)));
  // Summed from the end, since the taper spreads a little to before the start.
  values.back() = last;
  for (Index i = changes.size() - 1; i > 0; --i)
    values[i - 1] = values[i] - changes(i);
  values[0] *= 2;
  return values;
}

void undo_in_traces(
    Eigen::Ref<RealMatrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>> traces) {
  Warp warp(traces.rows(), [](double exact) {
    return std::pair{2 * std::asin(std::min(exact / 2, 1.0)), Complex(1)};
  });
  for (auto trace : traces.colwise())
    trace = warp(trace);
}

} // namespace tetwave::internal::frequency_warp
