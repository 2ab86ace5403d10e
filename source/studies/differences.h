#pragma once

#include <tetwave/studies/case.h>

// What the difference of two runs says of their errors.
namespace tetwave::internal {

/// For one quantity at one receiver. All errors are relative to the finer run's trace.
struct Difference {
  /// The refinements beyond the finer run for which `errors` are given.
  static constexpr std::array<double, 5> refinements{1, 1.2, 1.45, 1.75, 2.1};

  /// The likely error of a run that is so many times finer again than the finer one.
  double error_after(double refinement) const;

  /// The root mean square of the finer run's trace.
  double size = 0;
  double between = 0;
  std::array<double, refinements.size()> errors{};
};

/// By receiver and quantity. The cells of `fine` are `ratio` times smaller, and its error falls at
/// most with this power of their size.
///
/// A finer mesh is to a wave what a coarser mesh is to a longer wave. So the relative difference at
/// the frequency f / ratio stands for the finer run's error at f. That needs no assumed order: an
/// error that falls slowly with the size of the cells, such as that of a flat face on a curved
/// surface, also grows slowly with the frequency, and is then counted in full. The frequency goes
/// with the power `dispersion` of the wave number, which is 2 for a flexural wave.
std::vector<Difference> compare_runs(const SimulationSetup<3> &setup, const Traces &coarse,
                                     const Traces &fine, double ratio, unsigned best_order,
                                     double dispersion = 1);

} // namespace tetwave::internal
