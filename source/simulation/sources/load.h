#pragma once

#include "space/field.h"

#include <cstdint>

namespace tetwave::internal {

/// A part of the right-hand side, as M^-1 f.
template <typename Real>
class Load {
public:
  virtual ~Load() = default;

  /// Gets ready for the Taylor terms dt^k d^k/dt^k below `n_terms`, after so many steps.
  virtual void prepare(std::uint64_t n_steps, double step, unsigned n_terms) = 0;
  /// Adds the terms, each times its weight, to a Field.
  virtual void add(const std::vector<double> &weights, Real *field) const = 0;
};

} // namespace tetwave::internal
