#include "waves/propagator.h"

#include "time/stencil.h"

namespace tetwave::internal {

Propagator::Propagator(const Equation &equation, unsigned order)
    : equation(equation), model(*equation.model), series(time_scheme(model.method, order)),
      damping(equation) {}

Scheme Propagator::scheme() const {
  return {series.order(),
          time_step,
          largest_eigenvalue,
          damping.dashpot(),
          levels,
          equation.layer,
          equation.attenuation.mechanisms};
}

// Differences of the steps themselves are right for any term of the equation.
Field Propagator::velocity() {
  const RealVector weights = stencil_weights(series.order() + 1, 1, 2).col(1) / time_step;
  Field sum(model.size());
  for (std::size_t i = 0; i < sum.size(); ++i)
    sum[i] =
        n_done == 0 ? previous_value(i) : weights(0) * previous_value(i) + weights(1) * value(i);
  if (n_done == 0)
    return sum;
  const State before = save();
  try {
    for (Index k = 2; k < weights.size(); ++k) {
      advance();
      for (std::size_t i = 0; i < sum.size(); ++i)
        sum[i] += weights(k) * value(i);
    }
  } catch (...) {
    restore(before);
    throw;
  }
  restore(before);
  return sum;
}

} // namespace tetwave::internal
