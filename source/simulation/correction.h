#pragma once

#include <tetwave/simulation/simulation.h>

// The two halves of TimeSettings::correct_traces.
namespace tetwave::internal {

constexpr double max_corrected_steps = 1e6;
constexpr double max_corrected_values = 5e7;

inline bool can_correct(double n_steps, std::size_t n_traces, std::size_t n_sources) {
  return n_steps <= max_corrected_steps &&
         n_steps * static_cast<double>(n_traces + n_sources) <= max_corrected_values;
}

/// What drives a run of so many steps in place of a wavelet. It is good only at the steps.
Wavelet warped_wavelet(const Wavelet &wavelet, double step, std::uint64_t n_steps);

/// From the traces at every step, those at the given interval. They stop a margin short of the last
/// step, and at `end_time` at the latest. Each column is differentiated or integrated as its order
/// says.
Traces corrected_traces(Traces at_steps, const std::vector<std::int8_t> &orders, double step,
                        double interval, double end_time);

} // namespace tetwave::internal
