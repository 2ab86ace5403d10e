#pragma once

#include "space/field.h"

#include <cstdint>

namespace tetwave::internal {

/// A part of the right-hand side, as M^-1 f.
class Load {
public:
  virtual ~Load() = default;

  /// Gets ready for the Taylor terms dt^k d^k/dt^k below `n_terms`, after so many steps.
  virtual void prepare(std::uint64_t n_steps, double step, unsigned n_terms) = 0;
  /// Adds the terms, each times its weight, to a field.
  virtual void add(const std::vector<double> &weights, AnyField field) const = 0;
};

/// Adds `factor` times the `values` to a field.
inline void add_scaled(double factor, const SparseField &values, AnyField field) {
  std::visit(
      [&](auto *entries) {
        for (const auto &[entry, value] : values)
          entries[entry] += factor * value;
      },
      field);
}

} // namespace tetwave::internal
