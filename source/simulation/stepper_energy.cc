// The members of Stepper that are about its energy.

#include "base/conjugate_gradients.h"
#include "operators/eigenvalue.h"
#include "simulation/stepper.h"

namespace tetwave::internal {

namespace {

/// Q N, which is symmetric in the product with N. Both give their result in a buffer.
template <typename Real>
class SymmetricProduct : public Operator<Real> {
public:
  using Factor = std::function<Real *(const Real *)>;

  SymmetricProduct(const Space &space, Operator<Real> &constrained, Factor q, Factor n)
      : space(space), constrained(constrained), q(std::move(q)), n(std::move(n)) {}

  void apply(const Real *x, const Update<Real> &update) override {
    finish_update(space, update, q(n(x)));
  }
  void constrain(Real *field) override { constrained.constrain(field); }
  double dot(const Space & /*space*/, const Real *a, const Real *b) override {
    return space.dot(a, n(b));
  }

private:
  const Space &space;
  Operator<Real> &constrained;
  const Factor q;
  const Factor n;
};

} // namespace

template <typename Real>
Real *Stepper<Real>::times_q(const Real *x) {
  if (Real *first = first_term(); x != first)
    std::copy_n(x, space.size(), first);
  return sum_higher_terms(false);
}

// The energy is positive if Q^-1 exceeds N = dt^2 L / 4 + c / 2.
template <typename Real>
bool Stepper<Real>::are_dashpots_stable() {
  const auto times_n = [&](const Real *x) {
    Real *out = first_term();
    op.apply(x, {out, x, 0, step * step / 4});
    damping->add(RealVector(step / 2 * damping->matrix.times(damping->gather(x))), out);
    op.constrain(out);
    return out;
  };
  SymmetricProduct<Real> product(
      space, op, [&](const Real *x) { return times_q(x); }, times_n);
  constexpr double most = 0.99;
  return bound_on_eigenvalues<Real>(space, product, random_start<Real>(space),
                                    [&](unsigned count, double found, double margin) {
                                      return (1 + margin) * found < most || found > most ||
                                             count >= 80;
                                    }) < 1;
}

template <typename Real>
Energy Stepper<Real>::damped_energy() {
  using Vector = Eigen::VectorX<Real>;
  const auto values = [&](const Real *field) {
    return Eigen::Map<const Vector>(field, length(current));
  };
  const auto write_change = [&](Real *out) {
    Eigen::Map<Vector> change(out, length(current));
    if (keeps_change)
      change = values(previous.data());
    else
      change = values(current.data()) - values(previous.data());
  };
  if (momentum.empty()) {
    Vector change(length(current));
    write_change(change.data());
    const Vector solution = conjugate_gradients(
        std::move(change), [&](const Vector &x) { return Vector(values(times_q(x.data()))); },
        [&](const Vector &a, const Vector &b) { return space.dot(a.data(), b.data()); },
        keeps_change ? 1e-5 : 1e-14);
    momentum.assign(solution.begin(), solution.end());
  }
  Real *image = work[0].data();
  Real *change = work[1].data();
  write_change(change);
  op.apply(current.data(), {image, current.data()});
  const double potential = space.dot(image, current.data()) - space.dot(image, change);
  const double moving =
      space.dot(change, momentum.data()) + damping->stored_energy(damped_change());
  return {(moving / (step * step) + potential) / 2, space.dot(change, change) / (2 * step * step)};
}

// A fluid's pressure is L u + M^-1 B u', and the undamped energy has only the square of L u.
template <typename Real>
double Stepper<Real>::energy_of_damped_pressure() {
  KernelArray<Real> halfway(space.size());
  std::transform(current.begin(), current.end(), previous.begin(), halfway.begin(),
                 [](Real u, Real other) { return keeps_change ? u - other / 2 : (u + other) / 2; });
  op.apply(halfway.data(), {work[0].data(), halfway.data()});
  RealVector drag = damping->matrix.times(damped_change()) / step;
  for (Index k = 0; k < drag.size(); ++k)
    if (!space.is_fluid_node(damping->matrix.entries[k] % space.layout.stride))
      drag(k) = 0;
  return damping->matrix.dot(drag, damping->gather(work[0].data()) + drag / 2);
}

template <typename Real>
Energy Stepper<Real>::energy() {
  Real *result = work[0].data();
  if (n_done == 0) {
    op.apply(current.data(), {result, current.data()});
    const double kinetic = op.dot(space, previous.data(), previous.data()) / 2;
    return {kinetic + op.dot(space, current.data(), result) / 2, kinetic};
  }
  if (has_momentum())
    return damped_energy();
  sum_series(current, 0, false, {result, current.data(), 0, 2});
  double rest = -op.dot(space, result, previous.data());
  const Real *change = previous.data();
  if (keeps_change) {
    rest = -rest - op.dot(space, result, current.data());
  } else {
    std::transform(current.begin(), current.end(), previous.begin(), result, std::minus<>());
    change = result;
  }
  if (is_damped() && !respond && !couple)
    rest += damping->leap_frog_energy(damped_change());
  const double kinetic = op.dot(space, change, change) / (2 * step * step);
  const double of_pressure = is_damped() && couple ? energy_of_damped_pressure() : 0;
  return {kinetic + rest / (2 * step * step) + of_pressure, kinetic};
}

template double *Stepper<double>::times_q(const double *);
template bool Stepper<double>::are_dashpots_stable();
template Energy Stepper<double>::energy();
template float *Stepper<float>::times_q(const float *);
template bool Stepper<float>::are_dashpots_stable();
template Energy Stepper<float>::energy();

} // namespace tetwave::internal
