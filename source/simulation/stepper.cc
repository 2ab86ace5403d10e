#include "simulation/stepper.h"

namespace tetwave::internal {

template <typename Real>
Stepper<Real>::Stepper(const Space &space, Operator<Real> &op, unsigned order)
    : StepState{time_scheme(space.method, order)}, current(space.size()), previous(space.size()),
      space(space), op(op) {}

template <typename Real>
void Stepper<Real>::set_step(double time_step, const Sides &absorbing, const Sponge &sponge) {
  step = time_step;
  damping.emplace(space, absorbing, sponge, step);
  for (std::size_t k = 0; k < work.size() && k < scheme.n_stages(); ++k)
    work[k].resize(space.size());
}

template <typename Real>
void Stepper<Real>::sum_series(const KernelArray<Real> &u, unsigned parity, bool with_loads,
                               const Update<Real> &last) {
  const unsigned n_stages = scheme.n_stages();
  const auto ratio = [&](unsigned k) {
    return 1.0 / ((2 * k + 1 + parity) * (2 * k + 2 + parity));
  };

  // Horner's rule: v_K = u, and v_k = u + dt^2 ratio(k) (loads - L v_k+1).
  const Real *x = u.data();
  for (unsigned k = n_stages; k-- > 0;) {
    Update<Real> update = k == 0 ? last : Update<Real>{work[k % 2].data(), u.data(), 1, 1};
    const double scale = update.factor * step * step * ratio(k);
    update.factor = -scale;
    op.apply_forced(x, update, [&](double factor, Real *field) {
      std::vector<double> weights(2 * n_stages);
      for (unsigned j = 0; j < n_stages - k; ++j)
        weights[2 * j + parity] = j == 0 ? factor * scale / (parity == 1 ? step : 1)
                                         : ratio(k + j) * weights[2 * j - 2 + parity];
      for (std::size_t n = 0; n < loads.size() && with_loads; ++n)
        loads[n]->add(weights, field);
    });
    op.constrain(update.out);
    x = update.out;
  }
}

template <typename Real>
void Stepper<Real>::advance() {
  for (const std::unique_ptr<Load<Real>> &load : loads)
    load->prepare(n_done, step, scheme.order());
  const bool is_first = n_done == 0;
  if (keeps_change)
    damping->remember(previous.data(), is_first ? 0 : -1);
  else
    damping->remember((is_first ? current : previous).data(), 1);
  if (is_first) {
    const double factor = keeps_change ? step : -step;
    sum_series(previous, 1, true, {work[0].data(), previous.data(), factor, factor});
    previous.swap(work[0]);
  }
  const double weight = is_first ? 1 : 2;
  if (keeps_change) {
    sum_series(current, 0, true,
               {previous.data(), previous.data(), 1, weight, nullptr, current.data()});
    damping->apply(previous.data(), current.data());
  } else {
    sum_series(current, 0, true,
               {previous.data(), current.data(), weight, weight, previous.data()});
    damping->apply<Real>(previous.data(), nullptr);
    op.constrain(previous.data());
    current.swap(previous);
  }
  ++n_done;
}

template <typename Real>
Energy Stepper<Real>::energy() {
  Real *result = work[0].data();
  if (n_done == 0) {
    op.apply(current.data(), {result, current.data()});
    const double kinetic = space.dot(previous.data(), previous.data()) / 2;
    return {kinetic + space.dot(current.data(), result) / 2, kinetic};
  }
  sum_series(current, 0, false, {result, current.data(), 0, 2});
  double potential = -space.dot(result, previous.data());
  const Real *change = previous.data();
  if (keeps_change) {
    potential = -potential - space.dot(result, current.data());
  } else {
    std::transform(current.begin(), current.end(), previous.begin(), result, std::minus<>());
    change = result;
  }
  const double kinetic = space.dot(change, change) / (2 * step * step);
  return {kinetic + potential / (2 * step * step), kinetic};
}

template class Stepper<double>;
template class Stepper<float>;

} // namespace tetwave::internal
