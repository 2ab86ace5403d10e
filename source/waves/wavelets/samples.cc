#include "waves/wavelets/samples.h"

#include "base/errors.h"

namespace tetwave::internal {

namespace {

using Numbers = std::vector<double>;

constexpr Index widest_stencil = 10;

/// The weights that give the value at `time` of the polynomial through values at some times.
RealVector lagrange_weights(const RealVector &nodes, double time) {
  RealVector weights = RealVector::Ones(nodes.size());
  for (Index i = 0; i < nodes.size(); ++i)
    for (Index j = 0; j < nodes.size(); ++j)
      if (j != i)
        weights(i) *= (time - nodes(j)) / (nodes(i) - nodes(j));
  return weights;
}

/// How badly each sample is predicted from `half` neighbours on each side.
double roughness(const Numbers &times, const Numbers &values, Index half) {
  const auto around = [&](const Numbers &list, Index k) -> RealVector {
    return RealVector::NullaryExpr(
        2 * half, [&](Index i) { return list[k - half + i + (i < half ? 0 : 1)]; });
  };
  double sum = 0;
  for (Index k = 2; k + 2 < length(times); ++k)
    sum +=
        std::abs(lagrange_weights(around(times, k), times[k]).dot(around(values, k)) - values[k]);
  return sum;
}

/// The even times from which these could have been rounded, or none. Of the grids that fit about
/// equally well, one with a round rate or spacing is likelier than that of least squares.
Numbers even_times(const Numbers &times) {
  const Index n = length(times);
  const Eigen::Map<const RealVector> given(times.data(), n);
  const RealVector counts = RealVector::LinSpaced(n, 0, static_cast<double>(n - 1));
  const RealVector centred = counts.array() - counts.mean();
  const double spacing = centred.dot((given.array() - times[0]).matrix()) / centred.squaredNorm();
  const auto misfit = [&](const RealVector &grid) { return (grid - given).cwiseAbs().maxCoeff(); };
  const auto rounded = [](double x, int digits) {
    const double unit = std::pow(10, std::floor(std::log10(x)) + 1 - digits);
    return std::round(x / unit) * unit;
  };
  RealVector best = given.mean() + spacing * centred.array();
  const double least = misfit(best);
  for (const double candidate :
       {rounded(spacing, 2), 1 / rounded(1 / spacing, 2), rounded(spacing, 4),
        1 / rounded(1 / spacing, 4), (times.back() - times[0]) / counts(n - 1)})
    if (const RealVector grid = times[0] + candidate * counts.array();
        misfit(grid) <= 1.25 * least) {
      best = grid;
      break;
    }
  return least < 0.5 * spacing ? Numbers(best.begin(), best.end()) : Numbers();
}

} // namespace

Samples::Samples(Numbers sample_times, Numbers sample_values)
    : given_times(std::move(sample_times)), values(std::move(sample_values)), times(given_times) {
  if (times.size() < 2 || times.size() != values.size())
    reject("a sampled wavelet needs two or more times, each with a value");
  const double spacing = (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  double unevenness = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!std::isfinite(times[i]) || !std::isfinite(values[i]) ||
        (i > 0 && times[i] <= times[i - 1]))
      reject("sample {} of the wavelet is not finite, or not later than the one before", i + 1);
    unevenness = std::max(unevenness, i == 0 ? 0 : std::abs(times[i] - times[i - 1] - spacing));
  }
  nearly_even = unevenness < 0.01 * spacing;
  even = unevenness < 1e-6 * spacing;
  if (even)
    return;
  // The values tell whether the times are rounded or truly uneven: the true ones are smoother.
  const auto follows_a_curve = [&](const Numbers &at) {
    return nearly_even ||
           (at.size() >= 10 && roughness(at, values, 2) < 0.5 * roughness(at, values, 1));
  };
  if (const Numbers grid = even_times(times);
      !grid.empty() && follows_a_curve(grid) &&
      roughness(grid, values, 2) < roughness(times, values, 2) * (nearly_even ? 1 : 0.9)) {
    times = grid;
    even = true;
  }
  smooth = follows_a_curve(times);
}

double Samples::as_if_even(const Numbers &at, Index n_points, double time) const {
  if (time <= at.front() || time >= at.back())
    return time <= at.front() ? values.front() : values.back();
  const Index after = std::upper_bound(at.begin(), at.end(), time) - at.begin();
  // Near the ends the stencil narrows: a one-sided one would ring.
  const Index half = std::min({n_points / 2, after, length(at) - after});
  const double x = (time - at[after - 1]) / (at[after] - at[after - 1]);
  // The barycentric formula, whose weights are binomial coefficients of changing sign.
  double sum = 0;
  double total = 0;
  double binomial = 1;
  for (Index i = 0; i < 2 * half; ++i) {
    const double distance = x + static_cast<double>(half - 1 - i);
    if (std::abs(distance) < 1e-100)
      return values[after - half + i];
    sum += binomial / distance * values[after - half + i];
    total += binomial / distance;
    binomial *= static_cast<double>(i + 1 - 2 * half) / static_cast<double>(i + 1);
  }
  return sum / total;
}

double Samples::operator()(double time) const {
  if (even || !smooth || time <= times.front() || time >= times.back())
    return as_if_even(times, even ? widest_stencil : 2, time);
  const Index after = std::upper_bound(times.begin(), times.end(), time) - times.begin();
  const auto around = [&](const Numbers &list, Index half) {
    return Eigen::Map<const RealVector>(&list[after - half], 2 * half);
  };
  // The stencil also narrows where crowded samples would magnify errors in the values.
  constexpr double greatest_gain = 30;
  Index half = std::min({widest_stencil / 2, after, length(times) - after});
  while (lagrange_weights(around(times, half), (times[after - 1] + times[after]) / 2).lpNorm<1>() >
         greatest_gain)
    --half;
  return lagrange_weights(around(times, half), time).dot(around(values, half));
}

double Samples::as_given(double time) const {
  return as_if_even(given_times, nearly_even ? widest_stencil : 2, time);
}

double Samples::resolution() const {
  const double span = times.back() - times.front();
  const auto n_intervals = static_cast<double>(times.size() - 1);
  if (even)
    return span / n_intervals;
  double least = span;
  for (std::size_t i = 1; i < times.size(); ++i)
    least = std::min(least, times[i] - times[i - 1]);
  return span / std::min(std::ceil(4 * span / least), std::max(1e5, 4 * n_intervals));
}

} // namespace tetwave::internal
