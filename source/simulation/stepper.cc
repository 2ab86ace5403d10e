#include "simulation/stepper.h"

namespace tetwave::internal {

Stepper::Stepper(const Space &space, Operator &op, unsigned order)
    : scheme(order > 0 ? order : 2 * space.method.degree()), current(space.size()),
      previous(space.size()), space(space), op(op) {}

void Stepper::set_step(double time_step, const Sides &absorbing, const Sponge &sponge) {
  step = time_step;
  for (Field &field : work)
    field.resize(space.size());
  damping.emplace(space, absorbing, sponge, step);
}

void Stepper::sum_series(const Field &u, unsigned parity, bool with_loads, const Update &last) {
  const unsigned n_stages = scheme.n_stages();
  const auto ratio = [&](unsigned k) {
    return 1.0 / ((2 * k + 1 + parity) * (2 * k + 2 + parity));
  };

  // Horner's rule: v_K = u, and v_k = u + dt^2 ratio(k) (loads - L v_k+1).
  const double *x = u.data();
  for (unsigned k = n_stages; k-- > 0;) {
    Update update = k == 0 ? last : Update{work[k % 2].data(), u.data(), 1, 1};
    const double scale = update.factor * step * step * ratio(k);
    update.factor = -scale;
    op.apply(x, update);
    std::vector<double> weights(2 * n_stages);
    for (unsigned j = 0; j < n_stages - k; ++j)
      weights[2 * j + parity] =
          j == 0 ? scale / (parity == 1 ? step : 1) : ratio(k + j) * weights[2 * j - 2 + parity];
    for (std::size_t n = 0; n < loads.size() && with_loads; ++n)
      loads[n]->add(weights, update.out);
    op.constrain(update.out);
    x = update.out;
  }
}

void Stepper::advance() {
  for (const std::unique_ptr<Load> &load : loads)
    load->prepare(n_done, step, scheme.order());
  damping->remember(n_done == 0 ? current : previous);
  if (n_done == 0) {
    sum_series(previous, 1, true, {work[0].data(), previous.data(), -step, -step});
    previous.swap(work[0]);
  }
  const double weight = n_done == 0 ? 1 : 2;
  sum_series(current, 0, true, {previous.data(), current.data(), weight, weight, previous.data()});
  damping->apply(previous);
  op.constrain(previous.data());
  current.swap(previous);
  ++n_done;
}

Stepper::Energy Stepper::energy() {
  double *result = work[0].data();
  if (n_done == 0) {
    op.apply(current.data(), {result, current.data()});
    const double kinetic = space.dot(previous.data(), previous.data()) / 2;
    return {kinetic + space.dot(current.data(), result) / 2, kinetic};
  }
  sum_series(current, 0, false, {result, current.data(), 0, 2});
  const double potential = -space.dot(result, previous.data()) / (2 * step * step);
  std::transform(current.begin(), current.end(), previous.begin(), result, std::minus<>());
  const double kinetic = space.dot(result, result) / (2 * step * step);
  return {kinetic + potential, kinetic};
}

} // namespace tetwave::internal
