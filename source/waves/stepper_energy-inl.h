#pragma once

// The members of Stepper that are about its energy, for stepper.cc.

#include "base/conjugate_gradients.h"
#include "operators/eigenvalue.h"
#include "waves/stepper.h"

namespace tetwave::internal {

/// Q N, which is symmetric in the product with N. Both give their result in a buffer.
template <typename Real>
class SymmetricProduct : public Operator<Real> {
public:
  using Factor = std::function<Real *(const Real *)>;

  SymmetricProduct(const Model &model, Operator<Real> &constrained, Factor q, Factor n)
      : model(model), constrained(constrained), q(std::move(q)), n(std::move(n)) {}

  void apply(const Real *x, const Update<Real> &update) override {
    finish_update(model, update, q(n(x)));
  }
  void constrain(Real *field) override { constrained.constrain(field); }
  double dot(const Model & /*model*/, const Real *a, const Real *b) override {
    return model.dot(a, n(b));
  }

private:
  const Model &model;
  Operator<Real> &constrained;
  const Factor q;
  const Factor n;
};

template <typename Real>
Real *Stepper<Real>::times_q(const Real *x) {
  if (Real *first = first_term(); x != first)
    std::copy_n(x, model.size(), first);
  return sum_higher_terms(false);
}

// The energy is positive if Q^-1 exceeds N = dt^2 L / 4 + c / 2.
template <typename Real>
bool Stepper<Real>::are_dashpots_stable() {
  const auto times_n = [&](const Real *x) {
    Real *out = first_term();
    op.apply(x, {out, x, 0, time_step * time_step / 4});
    damping.add(RealVector(time_step / 2 * damping.matrix.times(damping.gather(x))), out);
    op.constrain(out);
    return out;
  };
  SymmetricProduct<Real> product(
      model, op, [&](const Real *x) { return times_q(x); }, times_n);
  constexpr double most = 0.99;
  return bound_on_eigenvalues<Real>(model, product, random_start<Real>(model),
                                    [&](unsigned count, double found, double margin) {
                                      return (1 + margin) * found < most || found > most ||
                                             count >= 80;
                                    }) < 1;
}

template <typename Real>
Energy Stepper<Real>::damped_energy() {
  using Vector = Eigen::VectorX<Real>;
  const auto values = [&](const Real *field) {
    return Eigen::Map<const Vector>(field, length(now));
  };
  const auto write_change = [&](Real *out) {
    Eigen::Map<Vector> change(out, length(now));
    if (keeps_change)
      change = values(previous.data());
    else
      change = values(now.data()) - values(previous.data());
  };
  if (momentum.empty()) {
    Vector change(length(now));
    write_change(change.data());
    const Vector solution = conjugate_gradients(
        std::move(change), [&](const Vector &x) { return Vector(values(times_q(x.data()))); },
        [&](const Vector &a, const Vector &b) { return model.dot(a.data(), b.data()); },
        keeps_change ? 1e-5 : 1e-14);
    momentum.assign(solution.begin(), solution.end());
  }
  Real *image = work[0].data();
  Real *change = work[1].data();
  write_change(change);
  op.apply(now.data(), {image, now.data()});
  const double potential = model.dot(image, now.data()) - model.dot(image, change);
  const double moving = model.dot(change, momentum.data()) + damping.stored_energy(damped_change());
  return {(moving / (time_step * time_step) + potential) / 2,
          model.dot(change, change) / (2 * time_step * time_step)};
}

// A fluid's pressure is L u + M^-1 B u', and the undamped energy has only the square of L u.
template <typename Real>
double Stepper<Real>::energy_of_damped_pressure() {
  KernelArray<Real> halfway(model.size());
  std::transform(now.begin(), now.end(), previous.begin(), halfway.begin(),
                 [](Real u, Real other) { return keeps_change ? u - other / 2 : (u + other) / 2; });
  op.apply(halfway.data(), {work[0].data(), halfway.data()});
  RealVector drag = damping.matrix.times(damped_change()) / time_step;
  for (Index k = 0; k < drag.size(); ++k)
    if (!model.is_fluid_node(damping.matrix.entries[k] % model.layout.stride))
      drag(k) = 0;
  return damping.matrix.dot(drag, damping.gather(work[0].data()) + drag / 2);
}

template <typename Real>
Energy Stepper<Real>::scaled_energy() {
  Real *result = work[0].data();
  if (n_done == 0) {
    op.apply(now.data(), {result, now.data()});
    const double kinetic = op.dot(model, previous.data(), previous.data()) / 2;
    return {kinetic + op.dot(model, now.data(), result) / 2, kinetic};
  }
  if (has_momentum())
    return damped_energy();
  sum_series(now, 0, false, {result, now.data(), 0, 2});
  double rest = -op.dot(model, result, previous.data());
  const Real *change = previous.data();
  if (keeps_change) {
    rest = -rest - op.dot(model, result, now.data());
  } else {
    std::transform(now.begin(), now.end(), previous.begin(), result, std::minus<>());
    change = result;
  }
  if (is_damped() && !equation.has_memory() && !model.has_fluid)
    rest += damping.leap_frog_energy(damped_change());
  const double kinetic = op.dot(model, change, change) / (2 * time_step * time_step);
  const double of_pressure = is_damped() && model.has_fluid ? energy_of_damped_pressure() : 0;
  return {kinetic + rest / (2 * time_step * time_step) + of_pressure, kinetic};
}

template <typename Real>
Energy Stepper<Real>::energy() {
  const Energy scaled = scaled_energy();
  Energy result{scaled.total * field_unit * field_unit, scaled.kinetic * field_unit * field_unit};
  if (!held)
    return result;
  // The rows of the nodes that are held have no place in M^-1 A.
  Field copy;
  const Field forces = stiffness_times(current(copy), true);
  double rest = 0;
  held->for_each([&](std::size_t entry, double /*now*/, double /*before*/) {
    if (model.layout.owns(entry % model.layout.stride))
      rest += forces[entry] * (n_done == 0 ? value(entry) : previous_value(entry)) / 2;
  });
  result.total += sum_over(model.part.comm, rest);
  return result;
}

} // namespace tetwave::internal
