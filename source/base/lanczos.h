#pragma once

#include "base/linear_algebra.h"

#include <cmath>
#include <cstdint>

namespace tetwave::internal {

/// A number in (-1, 1) that depends only on `key`, for starting vectors (SplitMix64).
inline double noise(std::uint64_t key) {
  std::uint64_t bits = (key + 1) * 0x9E3779B97F4A7C15ULL;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL;
  return (static_cast<double>((bits ^ (bits >> 31)) >> 12) + 0.5) * 0x1p-51 - 1;
}

/// The largest eigenvalue of an operator that is self-adjoint in the inner product `dot`.
/// `apply(x, y)` sets y, and `converged(n_steps, ritz_value)` is asked every five steps.
/// An extreme eigenvalue needs no reorthogonalization.
template <typename Vector, typename Apply, typename Dot, typename Converged>
RitzValue lanczos(Vector current, const Apply &apply, const Dot &dot, const Converged &converged) {
  const double norm = std::sqrt(dot(current, current));
  if (norm == 0)
    return {};
  current /= norm;
  Vector previous = Vector::Zero(current.size());
  Vector next(current.size());
  std::vector<double> alpha;
  std::vector<double> beta;
  for (unsigned step = 1;; ++step) {
    apply(current, next);
    alpha.push_back(dot(current, next));
    next -= alpha.back() * current + (beta.empty() ? 0.0 : beta.back()) * previous;
    beta.push_back(std::sqrt(dot(next, next)));
    const bool exhausted = !(beta.back() > 1e-10 * std::abs(alpha.front()));
    if (exhausted || step % 5 == 0) {
      const RitzValue ritz = largest_ritz_value(alpha, beta);
      if (exhausted || converged(step, ritz))
        return ritz;
    }
    previous.swap(current);
    current = next * (1 / beta.back());
  }
}

} // namespace tetwave::internal
