#pragma once

#include "operators/operator.h"
#include "simulation/boundaries/damping.h"
#include "simulation/sources/load.h"

#include <tetwave/time/lax_wendroff.h>

namespace tetwave::internal {

/// An order of 0 is twice the method's degree.
inline LaxWendroff time_scheme(const AnyMethod &method, unsigned order) {
  return LaxWendroff(order > 0 ? order : 2 * method.degree());
}

struct Energy {
  double total;
  double kinetic;
};

/// The part of a Stepper that is the same in any precision.
struct StepState {
  const LaxWendroff scheme;
  double step = 0;
  std::uint64_t n_done = 0;
  std::optional<Damping> damping = {};
};

/// Lax-Wendroff steps for u'' + M^-1 B u' + L u = M^-1 f. Every function is collective.
///
/// With damping, a step starts from the second difference of damped leap-frog, and each of its
/// higher terms passes through the Damping's G too.
template <typename Real>
class Stepper : public StepState {
public:
  /// From two rounded fields, the round-off would grow with the square of the number of steps.
  static constexpr bool keeps_change = std::is_same_v<Real, float>;

  /// The arguments must outlive it.
  Stepper(const Space &space, Operator<Real> &op, unsigned order);

  /// Before the first step, and again only with new fields. `s_max` is L's largest eigenvalue.
  void set_step(double time_step, double s_max, const Sides &absorbing, const Sponge &sponge);
  /// After `current` and `previous` have been replaced.
  void restart(std::uint64_t n_steps);
  void advance();
  Energy energy();

  /// Whether the damping may remember more than the two fields.
  bool has_damping_memory() const { return is_damped() && scheme.n_stages() > 1; }
  void copy_damping_memory(MemoryCopy<double> &copy, bool restores) {
    damping->copy_memory(copy, damped_change(), restores);
  }

  KernelArray<Real> current;
  /// The field one step earlier, or if it `keeps_change` the change since then. Before the first
  /// step it is the velocity.
  KernelArray<Real> previous;
  std::vector<std::unique_ptr<Load<Real>>> loads;
  /// If given, it takes the place of -L u + M^-1 f, as Response does; the higher terms of a step
  /// then have no memory. That amounts to leap-frog with another mass matrix, and so is stable
  /// wherever leap-frog is.
  std::function<void(const Real *u, double time, const std::function<void(Real *)> &add_loads,
                     Real *acceleration)>
      respond;
  /// With a fluid, before set_step(): adds to a solid's acceleration what that of the fluid causes.
  std::function<void(const Real *of_fluid, Real *acceleration)> couple;
  /// Free for any use between steps. Leap-frog leaves the second one empty.
  std::array<KernelArray<Real>, 2> work;

private:
  /// Sums dt^2k d^2k/dt^2k u parity! / (2k + parity)! over k up to K, where u is the field (parity
  /// 0) or the velocity (1). `last` takes the term of k = 0 as its base and the others as its y.
  void sum_series(const KernelArray<Real> &u, unsigned parity, bool with_loads,
                  const Update<Real> &last);

  /// The same for the field, from the second difference of leap-frog: with `respond` or damping.
  void sum_from_leap_frog(Update<Real> last);

  /// Where that second difference goes.
  Real *first_term();
  /// Gives the step's second difference from it, in some buffer. Unless the step is `driven`, the
  /// loads and the damping's force are left out, so that this applies the matrix Q.
  Real *sum_higher_terms(bool driven);

  bool is_damped() const { return damping->matrix.is_on; }
  /// At the damped entries, the change over the last step.
  RealVector damped_change() const;
  /// Where `field` is `base` plus `scale` times x, puts G x in the place of x, or `with_force` G
  /// times x less the known force. What it changes is also added to `total`, unless that is null.
  void damp(Real *field, Real *total, const RealVector &base, double scale, bool with_force);

  /// Whether plain dashpots are stable with this step, as measured.
  bool are_dashpots_stable();
  /// Whether the energy that cannot grow needs the `momentum`.
  bool has_momentum() const { return has_damping_memory() && !respond && !couple; }
  /// Q x, in some buffer.
  Real *times_q(const Real *x);
  Energy damped_energy();
  /// What the damping adds to the energy of a fluid's pressure, to second order in the step.
  double energy_of_damped_pressure();

  /// Adds what the loads give to stage k of the Taylor series in time: their derivatives of order 2
  /// `first` + `parity` and up.
  void add_loads(unsigned k, unsigned parity, unsigned first, double scale, Real *field) const;

  const Space &space;
  Operator<Real> &op;
  KernelArray<Real> acceleration;
  /// Zero but at the damped entries.
  KernelArray<Real> damped_fluid;
  /// Q^-1 times the change over the last step; empty while it is not known.
  KernelArray<Real> momentum;
};

} // namespace tetwave::internal
