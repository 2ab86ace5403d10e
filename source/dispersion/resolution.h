#pragma once

#include <functional>

// Errors as functions of the resolution N_E.
namespace tetwave::internal {

using ErrorCurve = std::function<double(double)>;

/// The limit of error(N) N^order, from three resolutions up to `finest`. What remains of the error
/// beyond its leading term is a series in 1 / N^2.
double extrapolate_constant(const ErrorCurve &error, unsigned order, double finest);

/// The resolution in [lowest, highest] at which an error that falls about as N^-order equals
/// `target`, to a relative 1e-4; `lowest` if the error is below the target there, and infinity if
/// it is above it at `highest`.
double solve_for_resolution(const ErrorCurve &error, double target, unsigned order, double guess,
                            double lowest, double highest);

} // namespace tetwave::internal
