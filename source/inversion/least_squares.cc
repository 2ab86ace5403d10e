#include "inversion/least_squares.h"

#include "base/errors.h"
#include "waves/wavelets/samples.h"

#include <tetwave/simulation/processing.h>

namespace tetwave {

using namespace internal;

namespace {

using ByTime = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// The misfit also has this share of the traces' weighted square times the filter's, which keeps
/// the filter small outside their band.
constexpr double filter_penalty = 1e-5;

/// So many rows later, with zeros before and after.
RealMatrix lagged(const RealMatrix &values, Index lag) {
  RealMatrix result = RealMatrix::Zero(values.rows(), values.cols());
  if (const Index n = values.rows() - std::abs(lag); n > 0)
    result.middleRows(std::max<Index>(lag, 0), n) = values.middleRows(std::max<Index>(-lag, 0), n);
  return result;
}

} // namespace

ShotComparison::ShotComparison(std::size_t shot, const Traces &traces, const Traces &given,
                               const MisfitSettings &settings)
    : interval(traces.times.size() > 1 ? traces.times[1] - traces.times[0] : 0) {
  const Index n_times = length(traces.times);
  ours = Eigen::Map<const ByTime>(traces.values.data(), n_times, length(traces.values) / n_times);
  if (given.times.size() < 2 || length(given.values) != length(given.times) * ours.cols())
    reject("the data of shot {} need two or more times, and {} columns", shot + 1, ours.cols());
  data = weights = RealMatrix::Zero(n_times, ours.cols());
  const double slack = 1e-3 * interval;
  const bool has_our_times = std::equal(
      traces.times.begin(), traces.times.begin() + std::min(n_times, length(given.times)),
      given.times.begin(), [&](double a, double b) { return std::abs(a - b) < 1e-9 * interval; });
  for (Index column = 0; column < ours.cols(); ++column) {
    const std::vector<double> values = trace_column(given, column);
    if (std::all_of(values.begin(), values.end(), [](double value) { return std::isnan(value); }))
      continue;
    if (!Eigen::Map<const RealVector>(values.data(), length(values)).allFinite())
      reject("column {} of the data of shot {} has values that are not finite", column + 1,
             shot + 1);
    const std::optional<Samples> samples =
        has_our_times ? std::nullopt : std::make_optional<Samples>(given.times, values);
    for (Index k = 0; k < n_times; ++k)
      if (const double time = traces.times[k];
          time > given.times.front() - slack && time < given.times.back() + slack) {
        data(k, column) = samples ? (*samples)(time) : values[k];
        weights(k, column) = settings.weight ? settings.weight(shot, column, time) : 1;
      }
  }
  if (weights.isZero(0))
    reject("the data of shot {}, at the times from {:g} to {:g}, have no sample of the run that "
           "has any weight",
           shot + 1, given.times.front(), given.times.back());
  fitted = ours;
  if (settings.filter_reach > 0)
    fit_filter(settings);
}

void ShotComparison::fit_filter(const MisfitSettings &settings) {
  constexpr Index most_lags = 100;
  const auto reach = static_cast<Index>(
      std::min(settings.filter_reach / interval, static_cast<double>(ours.rows())));
  const Index spacing =
      std::max(static_cast<Index>(settings.filter_spacing / interval), reach / most_lags + 1);
  for (Index lag = -reach / spacing * spacing; lag <= reach; lag += spacing)
    lags.push_back(lag);
  const double scale = weights.cwiseProduct(ours).norm();
  RealMatrix products = filter_penalty * RealMatrix::Identity(length(lags), length(lags));
  RealVector with_data = RealVector::Zero(length(lags));
  RealMatrix shifted(ours.rows(), length(lags));
  for (Index column = 0; column < ours.cols() && scale > 0; ++column) {
    for (Index k = 0; k < shifted.cols(); ++k)
      shifted.col(k) = weights.col(column).cwiseProduct(lagged(ours.col(column) / scale, lags[k]));
    products += RealMatrix(shifted.transpose() * shifted);
    with_data +=
        shifted.transpose().lazyProduct(weights.col(column).cwiseProduct(data.col(column)) / scale);
  }
  filter = inverse(products).lazyProduct(with_data);
  fitted.setZero();
  for (Index k = 0; k < filter.size(); ++k)
    fitted += filter(k) * lagged(ours, lags[k]);
}

// The filter makes the misfit least, so its own change with the traces adds nothing to the slopes.
ShotMisfit ShotComparison::misfit() const {
  const RealMatrix residual = weights.cwiseProduct(fitted - data);
  RealMatrix slopes = weights.cwiseProduct(residual);
  double sum = residual.squaredNorm();
  if (!lags.empty()) {
    const RealMatrix of_fitted = std::exchange(slopes, filter_penalty * filter.squaredNorm() *
                                                           weights.cwiseAbs2().cwiseProduct(ours));
    sum += slopes.cwiseProduct(ours).sum();
    for (Index k = 0; k < filter.size(); ++k)
      slopes += filter(k) * lagged(of_fitted, -lags[k]);
  }
  const ByTime by_time = interval * slopes;
  return {interval * sum / 2, {by_time.data(), by_time.data() + by_time.size()}};
}

MisfitFunction least_squares(ShotData data, MisfitSettings settings) {
  return [data = std::move(data), settings = std::move(settings)](std::size_t shot,
                                                                  const Traces &traces) {
    return ShotComparison(shot, traces, data(shot), settings).misfit();
  };
}

} // namespace tetwave
