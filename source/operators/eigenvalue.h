#pragma once

#include "operators/operator.h"

// Estimates from above of an operator's largest eigenvalue, by Lanczos's iteration. They are
// rounded, so that they do not depend on ranks, threads or the kind of operator. All are
// collective.
namespace tetwave::internal {

/// Iterates until it has converged, at least 50 times, and adds 0.5%.
template <typename Real>
double largest_eigenvalue(const Model &model, Operator<Real> &op, const Progress &progress = {});

/// Whether so many iterations are enough, given the eigenvalue that they have found and the share
/// that would be added to it.
using EnoughIterations = std::function<bool(unsigned count, double eigenvalue, double margin)>;

/// Adds a margin beyond which any eigenvalue would by then have grown out of the random `start`.
template <typename Real>
double bound_on_eigenvalues(const Model &model, Operator<Real> &op, KernelArray<Real> start,
                            const EnoughIterations &is_enough);

/// A start for that, with entries of about 1.
template <typename Real>
KernelArray<Real> random_start(const Model &model);

} // namespace tetwave::internal
