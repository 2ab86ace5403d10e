#include "simulation/stepper.h"

namespace tetwave::internal {

namespace {

/// The ratio of terms k + 1 and k of the series.
double ratio(unsigned k, unsigned parity) {
  return 1.0 / ((2 * k + 1 + parity) * (2 * k + 2 + parity));
}

} // namespace

template <typename Real>
Stepper<Real>::Stepper(const Space &space, Operator<Real> &op, unsigned order)
    : StepState{time_scheme(space.method, order)}, current(space.size()), previous(space.size()),
      space(space), op(op) {}

template <typename Real>
void Stepper<Real>::set_step(double time_step, double s_max, const Sides &absorbing,
                             const Sponge &sponge) {
  if (time_step == step)
    return;
  step = time_step;
  for (std::size_t k = 0; k < work.size() && k < scheme.n_stages(); ++k)
    work[k].resize(space.size());
  if (!damping)
    damping.emplace(space, absorbing, sponge);
  damping->set_step(step, {});
  // Plain dashpots have no memory, so that two fields are all that a restart needs.
  if (const DampingLadder ladder(scheme, step * step * s_max);
      is_damped() && !ladder.is_plain() && (couple || !are_dashpots_stable()))
    damping->set_step(step, ladder);
}

template <typename Real>
void Stepper<Real>::restart(std::uint64_t n_steps) {
  n_done = n_steps;
  momentum.clear();
  damping->forget();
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
Real *Stepper<Real>::first_term() {
  acceleration.resize(scheme.n_stages() > 2 ? space.size() : 0);
  return (scheme.n_stages() > 2 ? acceleration : work[scheme.n_stages() - 1]).data();
}

template <typename Real>
RealVector Stepper<Real>::damped_change() const {
  const RealVector other = damping->gather(previous.data());
  return keeps_change ? other : RealVector(damping->gather(current.data()) - other);
}

template <typename Real>
void Stepper<Real>::damp(Real *field, Real *total, const RealVector &base, double scale,
                         bool with_force) {
  const auto correction = [&]() -> RealVector {
    const RealVector x = (damping->gather(field) - base) / scale;
    return scale * ((with_force ? damping->solve_with_force(x) : damping->solve(x)) - x);
  };
  if (couple) { // the solid feels the fluid's damped acceleration
    damped_fluid.resize(space.size());
    const RealVector of_fluid = correction();
    for (Index k = 0; k < of_fluid.size(); ++k)
      damped_fluid[damping->matrix.entries[k]] = static_cast<Real>(of_fluid(k));
    for (Real *target : {field, total})
      if (target != nullptr)
        couple(damped_fluid.data(), target);
  }
  const RealVector change = correction();
  for (Real *target : {field, total})
    if (target != nullptr)
      damping->add(change, target);
}

template <typename Real>
Real *Stepper<Real>::sum_higher_terms(bool driven) {
  const unsigned n_stages = scheme.n_stages();
  Real *first = first_term();
  const bool damps = has_damping_memory();
  RealVector base = RealVector::Zero(damps ? length(damping->matrix.entries) : 0);
  if (damps) {
    damp(first, nullptr, base, 1, driven);
    op.constrain(first);
    base = damping->gather(first);
  }
  // Horner's rule as above, for x = (v_k - u) / ratio(k).
  Real *x = first;
  RealVector restraint;
  for (unsigned k = n_stages - 1; k-- > 0;) {
    Real *out = work[k % 2].data();
    op.apply_forced(x, {out, first, 1, -step * step * ratio(k + 1, 0)},
                    [&](double factor, Real *field) {
                      if (driven)
                        add_loads(k, 0, 1, factor * step * step, field);
                    });
    x = out;
    if (!damps)
      continue;
    op.constrain(out);
    damp(out, nullptr, base, 1, false);
    if (damping->restrains() && k == n_stages - 2)
      restraint = damping->restraint((base - damping->gather(out)) / ratio(k + 1, 0));
    if (damping->restrains() && k == 1)
      damping->add(RealVector(restraint / ratio(1, 0)), out);
    op.constrain(out);
  }
  return x;
}

template <typename Real>
void Stepper<Real>::sum_from_leap_frog(Update<Real> last) {
  Real *first = first_term();
  const auto load = [&](double factor, Real *field) {
    add_loads(scheme.n_stages() - 1, 0, 0, factor * step * step, field);
  };
  if (respond)
    respond(
        current.data(), static_cast<double>(n_done) * step, [&](Real *field) { load(1, field); },
        first);
  else
    op.apply_forced(current.data(), {first, current.data(), 0, -step * step}, load);
  op.constrain(first);
  last.factor *= ratio(0, 0);
  if (!momentum.empty()) {
    const auto share = static_cast<Real>(last.factor);
#pragma omp parallel for simd schedule(static) num_threads(space.layout.workers.size())
    for (std::size_t i = 0; i < momentum.size(); ++i)
      momentum[i] += share * first[i];
    damping->add(RealVector(-last.factor * damping->known_force()), momentum.data());
  }
  finish_update(space, last, sum_higher_terms(true));
}

template <typename Real>
void Stepper<Real>::advance() {
  for (const std::unique_ptr<Load<Real>> &load : loads)
    load->prepare(n_done, step, scheme.order());
  const bool is_first = n_done == 0;
  if (is_first) {
    const bool is_at_rest = has_momentum() && space.dot(previous.data(), previous.data()) == 0;
    const double factor = keeps_change ? step : -step;
    sum_series(previous, 1, true, {work[0].data(), previous.data(), factor, factor});
    previous.swap(work[0]);
    restart(0);
    // All of this change is from the loads' slopes, and Q alters it only to the fourth order.
    if (is_at_rest) {
      momentum = previous;
      std::copy_n(times_q(momentum.data()), previous.size(), previous.begin());
      for (Real &value : momentum)
        value *= keeps_change ? 1 : -1;
    }
  }
  const bool damps_result = is_damped() && scheme.n_stages() == 1;
  RealVector undisturbed; // what the step would give without its second difference
  if (is_damped()) {
    const RealVector change =
        is_first && !keeps_change ? RealVector(-damping->gather(previous.data())) : damped_change();
    damping->begin(change);
    if (damps_result)
      undisturbed = keeps_change ? change : RealVector(change + damping->gather(current.data()));
  }
  const double weight = is_first ? 1 : 2;
  const Update<Real> last =
      keeps_change
          ? Update<Real>{previous.data(), previous.data(), 1, weight, nullptr, current.data()}
          : Update<Real>{previous.data(), current.data(), weight, weight, previous.data()};
  respond || has_damping_memory() ? sum_from_leap_frog(last) : sum_series(current, 0, true, last);
  if (damps_result)
    damp(previous.data(), last.total, undisturbed, weight / 2, true);
  if (!keeps_change) {
    op.constrain(previous.data());
    current.swap(previous);
  }
  if (has_damping_memory() && !is_first)
    damping->end(damped_change());
  ++n_done;
}

template class Stepper<double>;
template class Stepper<float>;

} // namespace tetwave::internal
