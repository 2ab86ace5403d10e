#include "waves/stepper.h"

#include "base/errors.h"
#include "operators/eigenvalue.h"
#include "waves/stepper_energy-inl.h"
#include "waves/stepper_state-inl.h"

namespace tetwave::internal {

namespace {

/// The ratio of terms k + 1 and k of the series.
double ratio(unsigned k, unsigned parity) {
  return 1.0 / ((2 * k + 1 + parity) * (2 * k + 2 + parity));
}

} // namespace

template <typename Real>
Stepper<Real>::Stepper(const Equation &equation, const StepRequest &request,
                       const Progress &progress, const Scheme *frozen)
    : Propagator(equation, request.order),
      op(equation, request, frozen != nullptr ? &frozen->levels : nullptr) {
  if (op.local_steps)
    std::tie(levels, local_cell_counts) =
        std::tie(op.local_steps->levels, op.local_steps->cell_counts);
  // One more iteration narrows the margin by 2 / count of itself, and the steps by half of that.
  const auto is_enough = [&](unsigned count, double found, double margin) {
    constexpr double cost_of_an_iteration = 1.3;
    const double n_applications = series.n_stages() * request.duration / series.max_step(found);
    if (progress && count % 5 == 0)
      progress("finding the stable step", std::min(count / 50.0, 1.0));
    return margin < 0.2 &&
           (margin <= 0.005 || n_applications * margin / count < cost_of_an_iteration);
  };
  largest_eigenvalue = frozen != nullptr ? frozen->largest_eigenvalue : request.largest_eigenvalue;
  if (largest_eigenvalue == 0)
    largest_eigenvalue =
        request.duration > 0
            ? bound_on_eigenvalues<Real>(model, op, random_start<Real>(model), is_enough)
            : internal::largest_eigenvalue<Real>(model, op, progress);
  if (!(largest_eigenvalue > 0) || !std::isfinite(largest_eigenvalue))
    reject("the mesh has no unknown that is free to move, or the sizes of its cells and "
           "materials overflow");
  if (keeps_change)
    require_single_range(largest_eigenvalue);
  now.resize(model.size());
  previous.resize(model.size());
}

template <typename Real>
void Stepper<Real>::start(double step, const std::optional<DampingLadder> &dashpot) {
  op.start(step);
  alarm.reset();
  if (step == time_step && !dashpot)
    return;
  time_step = step;
  for (std::size_t k = 0; k < work.size() && k < series.n_stages(); ++k)
    work[k].resize(model.size());
  damping.set_step(step, dashpot.value_or(DampingLadder()));
  // Plain dashpots have no memory, so that two fields are all that a restart needs.
  if (const DampingLadder ladder(series, step * step * largest_eigenvalue);
      !dashpot && is_damped() && !ladder.is_plain() && (model.has_fluid || !are_dashpots_stable()))
    damping.set_step(step, ladder);
}

template <typename Real>
void Stepper<Real>::sum_series(const KernelArray<Real> &u, unsigned parity, bool with_loads,
                               const Update<Real> &last) {
  const unsigned n_stages = series.n_stages();
  // Horner's rule: v_K = u, and v_k = u + dt^2 ratio(k) (loads - L v_k+1).
  const Real *x = u.data();
  for (unsigned k = n_stages; k-- > 0;) {
    Update<Real> update = k == 0 ? last : Update<Real>{work[k % 2].data(), u.data(), 1, 1};
    const double scale = update.factor * time_step * time_step * ratio(k, parity);
    update.factor = -scale;
    op.apply_forced(x, update, [&](Real *field) {
      if (with_loads)
        add_loads(k, parity, 0, scale / (parity == 1 ? time_step : 1), field);
    });
    op.constrain(update.out);
    x = update.out;
  }
}

template <typename Real>
void Stepper<Real>::add_loads(unsigned k, unsigned parity, unsigned first, double scale,
                              Real *field) const {
  std::vector<double> weights(series.order());
  scale /= field_unit;
  for (unsigned j = 0; j < series.n_stages() - k; ++j) {
    scale *= j > 0 ? ratio(k + j, parity) : 1;
    weights[2 * j + parity] = j < first ? 0 : scale;
  }
  for (const std::unique_ptr<Load> &load : loads)
    load->add(weights, field);
  if (held)
    held->add(weights, field);
  if (term)
    term->add(weights, field);
}

template <typename Real>
void Stepper<Real>::follow_parabola(double steps, Field &u) {
  const Real *second = steps > 0 ? first_term() : nullptr;
  const double bend = n_done == 0 ? steps * steps / 2 : 1;
#pragma omp parallel for schedule(static) num_threads(model.layout.workers.size())
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double change = n_done == 0    ? time_step * previous[i]
                          : keeps_change ? previous[i]
                                         : now[i] - previous[i];
    u[i] = field_unit * (!keeps_change && steps < 0
                             ? previous[i]
                             : now[i] + steps * change + (steps > 0 ? bend * second[i] : 0));
  }
}

template <typename Real>
Real *Stepper<Real>::first_term() {
  acceleration.resize(series.n_stages() > 2 ? model.size() : 0);
  return (series.n_stages() > 2 ? acceleration : work[series.n_stages() - 1]).data();
}

template <typename Real>
RealVector Stepper<Real>::damped_change() const {
  const RealVector other = damping.gather(previous.data());
  return keeps_change ? other : RealVector(damping.gather(now.data()) - other);
}

template <typename Real>
void Stepper<Real>::damp(Real *field, Real *total, const RealVector &base, double scale,
                         bool with_force) {
  const auto correction = [&]() -> RealVector {
    const RealVector x = (damping.gather(field) - base) / scale;
    return scale * ((with_force ? damping.solve_with_force(x) : damping.solve(x)) - x);
  };
  if (model.has_fluid) { // the solid feels the fluid's damped acceleration
    damped_fluid.resize(model.size());
    const RealVector of_fluid = correction();
    for (Index k = 0; k < of_fluid.size(); ++k)
      damped_fluid[damping.matrix.entries[k]] = static_cast<Real>(of_fluid(k));
    for (Real *target : {field, total})
      if (target != nullptr)
        op.pass_on(damped_fluid.data(), target);
  }
  const RealVector change = correction();
  for (Real *target : {field, total})
    if (target != nullptr)
      damping.add(change, target);
}

template <typename Real>
Real *Stepper<Real>::sum_higher_terms(bool driven) {
  const unsigned n_stages = series.n_stages();
  Real *first = first_term();
  const bool damps = has_damping_memory();
  RealVector base = RealVector::Zero(damps ? length(damping.matrix.entries) : 0);
  if (damps) {
    damp(first, nullptr, base, 1, driven);
    op.constrain(first);
    base = damping.gather(first);
  }
  if (driven && term && term->waits_for_prediction())
    term->look_ahead([&](double steps, Field &u) { follow_parabola(steps, u); });
  // Horner's rule as above, for x = (v_k - u) / ratio(k).
  Real *x = first;
  RealVector restraint;
  for (unsigned k = n_stages - 1; k-- > 0;) {
    Real *out = work[k % 2].data();
    op.apply_forced(x, {out, first, 1, -time_step * time_step * ratio(k + 1, 0)}, [&](Real *field) {
      if (driven)
        add_loads(k, 0, 1, time_step * time_step, field);
    });
    x = out;
    if (!damps)
      continue;
    op.constrain(out);
    damp(out, nullptr, base, 1, false);
    if (damping.restrains() && k == n_stages - 2)
      restraint = damping.restraint((base - damping.gather(out)) / ratio(k + 1, 0));
    if (damping.restrains() && k == 1)
      damping.add(RealVector(restraint / ratio(1, 0)), out);
    op.constrain(out);
  }
  return x;
}

template <typename Real>
void Stepper<Real>::sum_from_leap_frog(Update<Real> last) {
  Real *first = first_term();
  const double square = time_step * time_step;
  const double in_layer = term && equation.layer.is_on() ? square / field_unit : 0;
  const auto force = [&](Real *field) {
    add_loads(series.n_stages() - 1, 0, 0, square, field);
    if (in_layer != 0)
      term->add_in_layer(-in_layer, field);
  };
  const typename Stage<Real>::Input input{now.data(), square, true,
                                          static_cast<double>(n_done) * time_step, alarm};
  last.factor *= ratio(0, 0);
  if (series.n_stages() == 1 && op.advances_in_one_pass() && !term && !equation.constraints.project)
    return op.advance_in_one_pass(input, force, last);
  op.advance(input, force, first);
  if (in_layer != 0)
    term->add_in_layer(in_layer, first);
  op.constrain(first);
  if (!momentum.empty()) {
    const auto share = static_cast<Real>(last.factor);
#pragma omp parallel for simd schedule(static) num_threads(model.layout.workers.size())
    for (std::size_t i = 0; i < momentum.size(); ++i)
      momentum[i] += share * first[i];
    damping.add(RealVector(-last.factor * damping.known_force()), momentum.data());
  }
  finish_update(model, last, sum_higher_terms(true));
}

template <typename Real>
void Stepper<Real>::prepare_loads() {
  for (const std::unique_ptr<Load> &load : loads)
    load->prepare(n_done, time_step, series.order());
  settle_held_values();
  if (!term)
    return;
  const auto find_acceleration = [&] {
    const double square = time_step * time_step;
    op.apply_forced(now.data(), {first_term(), now.data(), 0, -square},
                    [&](Real *field) { add_loads(series.n_stages() - 1, 0, 0, square, field); });
    op.constrain(first_term());
  };
  term->prepare(n_done, time_step, series.order());
  term->look_around([&](double steps, Field &u) { follow_parabola(steps, u); }, find_acceleration);
}

template <typename Real>
void Stepper<Real>::begin_first_step() {
  const bool is_at_rest = has_momentum() && model.dot(previous.data(), previous.data()) == 0;
  const double factor = keeps_change ? time_step : -time_step;
  sum_series(previous, 1, true, {work[0].data(), previous.data(), factor, factor});
  previous.swap(work[0]);
  momentum.clear();
  damping.forget();
  // All of this change is from the loads' slopes, and Q alters it only to the fourth order.
  if (is_at_rest) {
    momentum = previous;
    std::copy_n(times_q(momentum.data()), previous.size(), previous.begin());
    for (Real &value : momentum)
      value *= keeps_change ? 1 : -1;
  }
}

template <typename Real>
void Stepper<Real>::advance() {
  prepare_loads();
  const bool is_first = n_done == 0;
  if (is_first)
    begin_first_step();
  const bool damps_result = is_damped() && series.n_stages() == 1;
  RealVector undisturbed; // what the step would give without its second difference
  if (is_damped()) {
    const RealVector change =
        is_first && !keeps_change ? RealVector(-damping.gather(previous.data())) : damped_change();
    damping.begin(change);
    if (damps_result)
      undisturbed = keeps_change ? change : RealVector(change + damping.gather(now.data()));
  }
  const double weight = is_first ? 1 : 2;
  const Update<Real> last =
      keeps_change ? Update<Real>{previous.data(), previous.data(), 1, weight, nullptr, now.data()}
                   : Update<Real>{previous.data(), now.data(), weight, weight, previous.data()};
  if (equation.has_memory() || has_damping_memory() || (term && series.n_stages() > 1))
    sum_from_leap_frog(last);
  else
    sum_series(now, 0, true, last);
  if (damps_result)
    damp(previous.data(), last.total, undisturbed, weight / 2, true);
  op.constrain(previous.data());
  if (keeps_change)
    op.constrain(now.data());
  else
    now.swap(previous);
  if (has_damping_memory() && !is_first)
    damping.end(damped_change());
  ++n_done;
}

std::unique_ptr<Propagator> Propagator::make(const Equation &equation, const StepRequest &request,
                                             const Progress &progress, const Scheme *frozen) {
  if (request.precision == Precision::single_precision)
    return std::make_unique<Stepper<float>>(equation, request, progress, frozen);
  return std::make_unique<Stepper<double>>(equation, request, progress, frozen);
}

} // namespace tetwave::internal
