#pragma once

#include "base/linear_algebra.h"

/// Leap-frog steps answer at the angle theta for each step as the exact equation does at the angle
/// 2 sin(theta / 2). Moving each frequency of the wavelets up, and of the traces down again, takes
/// the error of the steps out (Koene and others, 2018). Signals are given at the steps, from step
/// 0.
namespace tetwave::internal::frequency_warp {

/// How many more steps are needed than are to be corrected.
std::size_t margin(std::size_t n_steps);

/// What drives the run in place of a wavelet that keeps its last value. It is a few steps longer.
std::vector<double> of_wavelet(std::vector<double> values);

/// Corrects each column.
void undo_in_traces(
    Eigen::Ref<RealMatrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>> traces);

} // namespace tetwave::internal::frequency_warp
