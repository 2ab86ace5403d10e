#include "waves/probes/recorder.h"

#include "time/stencil.h"

#include <utility>

namespace tetwave::internal {

using Lists = std::vector<std::vector<double>>;

Recorder::Recorder(MPI_Comm comm, Receivers given) : comm(comm), receivers(std::move(given)) {
  const std::vector<double> own(receivers.own_values.begin(), receivers.own_values.end());
  const std::vector<double> all = gather_all(comm, own);
  auto next = all.begin();
  for (const double count : gather_all(comm, {static_cast<double>(own.size())})) {
    columns_of_ranks.emplace_back(next, next + static_cast<Index>(count));
    next += static_cast<Index>(count);
  }
}

void Recorder::start(double time_step, double sampling_interval, bool differentiates,
                     std::uint64_t n_early) {
  early_steps = static_cast<double>(n_early);
  orders.clear();
  for (const std::size_t column : receivers.own_values)
    orders.push_back(differentiates ? receivers.time_orders[column] : 0);
  step = time_step;
  interval = sampling_interval > 0 ? sampling_interval : step;
  state = {window, std::vector<double>(window * receivers.own_values.size())};
}

void Recorder::record(AnyConstField field, double unit, std::uint64_t n_steps,
                      const RelaxedEntry &relaxed) {
  if (n_columns() == 0)
    return;
  receivers.read_own(field, unit,
                     state.values.data() + n_steps % window * receivers.own_values.size(), relaxed);
  // What is to be integrated is kept as its sum over the steps, or the sum of that.
  const auto row = [&](std::uint64_t back) {
    return state.values.data() + (n_steps + window - back) % window * orders.size();
  };
  for (std::size_t k = 0; k < orders.size(); ++k)
    if (orders[k] < 0)
      row(0)[k] = row(0)[k] / (n_steps == 0 ? 2 : 1) + row(1)[k] +
                  (orders[k] == -2 ? row(1)[k] - row(2)[k] : 0);
  constexpr std::uint64_t steps_ahead = window / 2 - 1;
  if (n_steps + 1 >= window)
    interpolate(n_steps,
                n_samples(step * (static_cast<double>(n_steps - steps_ahead) - early_steps)),
                state);
}

void Recorder::interpolate(std::uint64_t n_steps, double last, State &target) const {
  const std::size_t n = receivers.own_values.size();
  const std::uint64_t n_points = std::min<std::uint64_t>(window, n_steps + 1);
  const std::uint64_t first_step = n_steps + 1 - n_points;
  std::vector<double> &values = target.values;
  for (; static_cast<double>(target.n_rows - window) < last; ++target.n_rows) {
    const auto sample = static_cast<double>(target.n_rows - window);
    const RealMatrix weights = trace_weights(
        static_cast<Index>(n_points),
        early_steps + sample * interval / step - static_cast<double>(first_step), step);
    values.resize(values.size() + n);
    for (Index k = 0; k < weights.rows(); ++k)
      for (std::size_t column = 0; column < n; ++column)
        values[values.size() - n + column] +=
            weights(k, orders[column] + 2) * values[(first_step + k) % window * n + column];
  }
}

std::vector<double> Recorder::sum_rows(const State &source,
                                       const std::vector<std::size_t> &starts) const {
  const std::size_t n = receivers.own_values.size();
  Lists lists;
  for (std::size_t rank = 0; rank + 1 < starts.size(); ++rank)
    lists.emplace_back(source.values.data() + starts[rank] * n,
                       source.values.data() + starts[rank + 1] * n);
  lists = deal_out(comm, std::move(lists));
  std::vector<double> rows((starts[rank_in(comm) + 1] - starts[rank_in(comm)]) * n_columns());
  for (std::size_t rank = 0; rank < lists.size(); ++rank) {
    const std::vector<double> &columns = columns_of_ranks[rank];
    for (std::size_t k = 0; k < lists[rank].size(); ++k)
      rows[k / columns.size() * n_columns() +
           static_cast<std::size_t>(columns[k % columns.size()])] += lists[rank][k];
  }
  return rows;
}

std::vector<std::size_t> Recorder::stretch_starts(std::size_t n_rows) const {
  std::vector<std::size_t> starts(columns_of_ranks.size() + 1);
  for (std::size_t rank = 0; rank < starts.size(); ++rank)
    starts[rank] = rank * n_rows / columns_of_ranks.size();
  return starts;
}

std::vector<double> Recorder::stretch_of_state() const {
  return sum_rows(state, stretch_starts(state.n_rows));
}

void Recorder::set_state(std::size_t n_rows, const std::vector<double> &stretch) {
  // A column that several ranks share goes to the first of them.
  Lists lists(columns_of_ranks.size());
  for (std::size_t first = 0; first < stretch.size(); first += n_columns()) {
    std::vector<double> row(&stretch[first], &stretch[first] + n_columns());
    for (std::size_t rank = 0; rank < lists.size(); ++rank)
      for (const double column : columns_of_ranks[rank])
        lists[rank].push_back(std::exchange(row[static_cast<std::size_t>(column)], 0));
  }
  state = {n_rows, {}};
  for (const std::vector<double> &rows : deal_out(comm, std::move(lists)))
    state.values.insert(state.values.end(), rows.begin(), rows.end());
}

Traces Recorder::traces(std::uint64_t n_steps, double end_time, std::optional<int> root) const {
  if (n_columns() == 0)
    return {};
  const double count = std::max(
      n_samples(std::min(end_time, step * (static_cast<double>(n_steps) - early_steps))), 0.0);
  State all = state;
  interpolate(n_steps, count, all);
  Traces result{std::vector<double>(static_cast<std::size_t>(count)), {}};
  std::vector<std::size_t> starts(columns_of_ranks.size() + 1, window + result.times.size());
  std::fill_n(starts.begin(), root.value_or(0) + 1, window);
  result.values = sum_rows(all, starts);
  if (!root) {
    result.values.resize(result.times.size() * n_columns());
    sum_over(comm, result.values);
  }
  for (std::size_t k = 0; k < result.times.size(); ++k)
    result.times[k] = static_cast<double>(k) * interval;
  return result;
}

} // namespace tetwave::internal
