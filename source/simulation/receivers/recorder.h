#pragma once

#include "simulation/receivers/receivers.h"

#include <tetwave/simulation/simulation.h>

namespace tetwave::internal {

/// Samples the receivers at the user's interval, by polynomials through the ten nearest steps.
/// Each rank keeps its own part of the values, and their sum is the trace.
class Recorder {
public:
  static constexpr Index window = 10;

  /// Collective.
  Recorder(const Space &space, const std::vector<Receiver<3>> &receivers);

  /// Begins anew. An interval of 0 samples every step.
  void start(double time_step, double sampling_interval);
  /// Takes the field after `n_steps`, which counts up from 0.
  void record(const Field &field, std::uint64_t n_steps);
  /// Collective.
  Traces traces(std::uint64_t n_steps, double end_time) const;

  std::size_t n_columns() const { return receivers.n_values(); }
  /// How many samples lie in the times from 0 to `end_time`.
  double n_samples(double end_time) const { return std::floor(end_time / interval + 1e-6) + 1; }

  /// The values at the last `window` steps, step n in place n modulo `window`; then those samples
  /// that no later step changes.
  std::vector<double> state;

private:
  /// Adds the samples below number `last` to a state.
  void interpolate(std::uint64_t n_steps, double last, std::vector<double> &values) const;

  MPI_Comm comm;
  const Receivers receivers;
  double step = 1;
  double interval = 1;
};

} // namespace tetwave::internal
