#include "simulation/stepper.h"

namespace tetwave::internal {

namespace {

/// Of terms k + 1 and k of the series.
double ratio(unsigned k, unsigned parity) {
  return 1.0 / ((2 * k + 1 + parity) * (2 * k + 2 + parity));
}

} // namespace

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
  // Horner's rule: v_K = u, and v_k = u + dt^2 ratio(k) (loads - L v_k+1).
  const Real *x = u.data();
  for (unsigned k = n_stages; k-- > 0;) {
    Update<Real> update = k == 0 ? last : Update<Real>{work[k % 2].data(), u.data(), 1, 1};
    const double scale = update.factor * step * step * ratio(k, parity);
    update.factor = -scale;
    op.apply_forced(x, update, [&](double factor, Real *field) {
      if (with_loads)
        add_loads(k, parity, 0, factor * scale / (parity == 1 ? step : 1), field);
    });
    op.constrain(update.out);
    x = update.out;
  }
}

template <typename Real>
void Stepper<Real>::add_loads(unsigned k, unsigned parity, unsigned first, double scale,
                              Real *field) const {
  std::vector<double> weights(scheme.order());
  for (unsigned j = 0; j < scheme.n_stages() - k; ++j) {
    scale *= j > 0 ? ratio(k + j, parity) : 1;
    weights[2 * j + parity] = j < first ? 0 : scale;
  }
  for (const std::unique_ptr<Load<Real>> &load : loads)
    load->add(weights, field);
}

template <typename Real>
void Stepper<Real>::sum_response(Update<Real> last) {
  const unsigned n_stages = scheme.n_stages();
  acceleration.resize(n_stages > 2 ? space.size() : 0);
  Real *first = (n_stages > 2 ? acceleration : work[n_stages - 1]).data();
  respond(
      current.data(), static_cast<double>(n_done) * step,
      [&](Real *field) { add_loads(n_stages - 1, 0, 0, step * step, field); }, first);
  // Horner's rule as above, for x = (v_k - u) / ratio(k).
  Real *x = first;
  for (unsigned k = n_stages - 1; k-- > 0;) {
    Real *out = work[k % 2].data();
    op.apply_forced(
        x, {out, first, 1, -step * step * ratio(k + 1, 0)},
        [&](double factor, Real *field) { add_loads(k, 0, 1, factor * step * step, field); });
    x = out;
  }
  last.factor *= ratio(0, 0);
  finish_update(space, last, x);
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
  const auto sum = [&](const Update<Real> &last) {
    respond ? sum_response(last) : sum_series(current, 0, true, last);
  };
  if (keeps_change) {
    sum({previous.data(), previous.data(), 1, weight, nullptr, current.data()});
    damping->apply(previous.data(), current.data());
  } else {
    sum({previous.data(), current.data(), weight, weight, previous.data()});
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
    const double kinetic = op.dot(space, previous.data(), previous.data()) / 2;
    return {kinetic + op.dot(space, current.data(), result) / 2, kinetic};
  }
  sum_series(current, 0, false, {result, current.data(), 0, 2});
  double potential = -op.dot(space, result, previous.data());
  const Real *change = previous.data();
  if (keeps_change) {
    potential = -potential - op.dot(space, result, current.data());
  } else {
    std::transform(current.begin(), current.end(), previous.begin(), result, std::minus<>());
    change = result;
  }
  const double kinetic = op.dot(space, change, change) / (2 * step * step);
  return {kinetic + potential / (2 * step * step), kinetic};
}

template class Stepper<double>;
template class Stepper<float>;

} // namespace tetwave::internal
