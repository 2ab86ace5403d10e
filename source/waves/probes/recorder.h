#pragma once

#include "waves/probes/receivers.h"

namespace tetwave::internal {

/// Samples the receivers at the user's interval, by polynomials through the ten nearest steps.
/// A rank keeps only the columns of the receivers in its cells, and the sum over ranks is the
/// trace.
class Recorder {
public:
  static constexpr Index window = 10;

  /// Collective.
  Recorder(MPI_Comm comm, Receivers given);

  /// Begins anew. An interval of 0 samples every step. Unless it `differentiates`, the columns
  /// still need their time_orders(). Time 0 comes after `n_early` steps.
  void start(double time_step, double sampling_interval, bool differentiates = true,
             std::uint64_t n_early = 0);

  const std::vector<std::int8_t> &time_orders() const { return receivers.time_orders; }
  /// Takes the field after `n_steps`, which counts up from 0.
  void record(AnyConstField field, double unit, std::uint64_t n_steps, const RelaxedEntry &relaxed);
  /// Collective. With a `root`, the other ranks get only the times.
  Traces traces(std::uint64_t n_steps, double end_time, std::optional<int> root) const;

  /// The columns of all ranks.
  std::size_t n_columns() const { return receivers.n_values(); }
  /// How many samples lie in the times from 0 to `end_time`.
  double n_samples(double end_time) const { return std::floor(end_time / interval + 1e-6) + 1; }

  /// Rows of this rank's columns: the values at the last `window` steps, step n in row n modulo
  /// `window`; then those samples that no later step changes.
  struct State {
    std::size_t n_rows = window;
    std::vector<double> values;
  };
  State state;

  /// This rank's stretch of the state of all columns. The stretches are whole rows, in the order of
  /// the ranks. Collective, like its inverse.
  std::vector<double> stretch_of_state() const;
  void set_state(std::size_t n_rows, const std::vector<double> &stretch);
  /// The first row of each rank's stretch, and then `n_rows`.
  std::vector<std::size_t> stretch_starts(std::size_t n_rows) const;

private:
  /// Adds the samples below number `last` to a state.
  void interpolate(std::uint64_t n_steps, double last, State &target) const;
  /// Gives each rank the sum over all ranks of its rows, with every column.
  std::vector<double> sum_rows(const State &source, const std::vector<std::size_t> &starts) const;

  MPI_Comm comm;
  const Receivers receivers;
  std::vector<std::vector<double>> columns_of_ranks;
  double step = 1;
  double interval = 1;
  double early_steps = 0;
  /// The order of the derivative in time for each of this rank's columns.
  std::vector<std::int8_t> orders;
};

} // namespace tetwave::internal
