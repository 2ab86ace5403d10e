#include "simulation/receivers/recorder.h"

#include "time/stencil.h"

namespace tetwave::internal {

Recorder::Recorder(const Space &space, const std::vector<Receiver<3>> &receivers)
    : comm(space.part.comm), receivers(space, receivers) {}

void Recorder::start(double time_step, double sampling_interval) {
  step = time_step;
  interval = sampling_interval > 0 ? sampling_interval : step;
  state.assign(window * n_columns(), 0);
}

void Recorder::record(const Field &field, std::uint64_t n_steps) {
  if (n_columns() == 0)
    return;
  receivers.read(field, &state[n_steps % window * n_columns()]);
  constexpr std::uint64_t steps_ahead = window / 2 - 1;
  if (n_steps + 1 >= window)
    interpolate(n_steps, n_samples(step * static_cast<double>(n_steps - steps_ahead)), state);
}

void Recorder::interpolate(std::uint64_t n_steps, double last, std::vector<double> &values) const {
  const std::size_t n = n_columns();
  const std::uint64_t n_points = std::min<std::uint64_t>(window, n_steps + 1);
  const std::uint64_t first_step = n_steps + 1 - n_points;
  for (std::size_t sample = values.size() / n - window; static_cast<double>(sample) < last;
       ++sample) {
    const RealMatrix weights = stencil_weights(
        static_cast<Index>(n_points),
        static_cast<double>(sample) * interval / step - static_cast<double>(first_step), 1);
    values.resize(values.size() + n);
    for (Index k = 0; k < weights.size(); ++k)
      for (std::size_t column = 0; column < n; ++column)
        values[values.size() - n + column] +=
            weights(k) * values[(first_step + k) % window * n + column];
  }
}

Traces Recorder::traces(std::uint64_t n_steps, double end_time) const {
  if (n_columns() == 0)
    return {};
  const double count = n_samples(std::min(end_time, step * static_cast<double>(n_steps)));
  Traces result{std::vector<double>(static_cast<std::size_t>(count)), state};
  interpolate(n_steps, count, result.values);
  result.values.erase(result.values.begin(),
                      result.values.begin() + window * static_cast<Index>(n_columns()));
  result.values.resize(result.times.size() * n_columns());
  sum_over(comm, result.values);
  for (std::size_t k = 0; k < result.times.size(); ++k)
    result.times[k] = static_cast<double>(k) * interval;
  return result;
}

} // namespace tetwave::internal
