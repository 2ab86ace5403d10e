#pragma once

#include "base/linear_algebra.h"

#include <functional>
#include <optional>

namespace tetwave::internal {

struct ValueAndGradient {
  double value;
  RealVector gradient;
};

/// Runs NLopt's L-BFGS from 0, until it gets no further or the function returns nothing. Its first
/// trial is a whole step against the gradient. The same answers bring the same questions.
void minimize_by_lbfgs(
    Index n_variables,
    const std::function<std::optional<ValueAndGradient>(const RealVector &)> &function);

} // namespace tetwave::internal
