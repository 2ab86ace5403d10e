#include "simulation/correction.h"

#include "time/frequency_warp.h"
#include "time/stencil.h"
#include "waves/wavelets/wavelet_data.h"

#include <numeric>

namespace tetwave::internal {

Wavelet warped_wavelet(const Wavelet &wavelet, double step, std::uint64_t n_steps) {
  if (wavelet.data() == nullptr)
    return wavelet;
  // The warp brings a resolved frequency forward by under a third; a filter may add 20 steps.
  const double count =
      std::clamp(wavelet.data()->last_time / step, 0.0, 1.5 * static_cast<double>(n_steps) + 50) +
      22;
  std::vector<double> values(static_cast<std::size_t>(count));
  for (std::size_t n = 0; n < values.size(); ++n)
    values[n] = wavelet(static_cast<double>(n) * step);
  WaveletData data = wavelet.data()->never_constant();
  data.terms = [warped = frequency_warp::of_wavelet(std::move(values))](
                   double time, double own_step, unsigned n_terms) {
    std::vector<double> terms(n_terms);
    terms[0] = warped[std::min<std::size_t>(std::lround(time / own_step), warped.size() - 1)];
    return terms;
  };
  return Wavelet(std::make_shared<const WaveletData>(std::move(data)));
}

Traces corrected_traces(Traces at_steps, const std::vector<std::int8_t> &orders, double step,
                        double interval, double end_time) {
  if (at_steps.times.empty())
    return {};
  const Index n_rows = length(at_steps.times);
  const Index n_columns = length(at_steps.values) / n_rows;
  Index n_good = n_rows - 1;
  while (n_good > 0 && n_good + static_cast<Index>(frequency_warp::margin(n_good)) > n_rows - 1)
    --n_good;
  Traces result;
  const double last = std::min(end_time, static_cast<double>(n_good) * step);
  result.times.resize(static_cast<std::size_t>(last / interval + 1e-6) + 1);
  for (std::size_t k = 0; k < result.times.size(); ++k)
    result.times[k] = static_cast<double>(k) * interval;
  if (n_columns == 0)
    return result;

  const Eigen::Map<RealMatrix> by_step(at_steps.values.data(), n_columns, n_rows);
  RealMatrix by_column = by_step.transpose();
  // Leap-frog's second difference is the exact second derivative. Taken first, it keeps a signal
  // that grows from ringing at its end.
  for (Index column = 0; column < n_columns && n_rows > 2; ++column)
    if (auto own = by_column.col(column); orders[column] == 2) {
      const Index n = n_rows - 2;
      const double start = 2 * (own(1) - own(0)) / (step * step);
      own.segment(1, n) =
          RealVector(own.head(n) - 2 * own.segment(1, n) + own.tail(n)) / (step * step);
      own(0) = start;
      own(n + 1) = own(n);
    }
  frequency_warp::undo_in_traces(by_column);
  for (Index column = 0; column < n_columns; ++column)
    for (int n_integrals = 0; n_integrals < -orders[column]; ++n_integrals) {
      auto own = by_column.col(column);
      own(0) /= n_integrals == 0 ? 2 : 1;
      std::partial_sum(own.begin(), own.end(), own.begin());
    }
  const Index n_points = std::min<Index>(10, n_rows);
  for (const double time : result.times) {
    const Index first =
        std::clamp<Index>(static_cast<Index>(time / step) + 1 - n_points / 2, 0, n_rows - n_points);
    const RealMatrix weights =
        trace_weights(n_points, time / step - static_cast<double>(first), step);
    for (Index column = 0; column < n_columns; ++column)
      result.values.push_back(by_column.col(column)
                                  .segment(first, n_points)
                                  .dot(weights.col(orders[column] == 2 ? 2 : orders[column] + 2)));
  }
  return result;
}

} // namespace tetwave::internal
