#pragma once

#include "waves/acceleration.h"
#include "waves/propagator.h"

namespace tetwave::internal {

/// The Propagator in one precision, for u'' + M^-1 B u' + L u = M^-1 f.
///
/// A step sums the even terms of the field's Taylor series. With memory, damping or a FieldTerm, it
/// starts from the second difference of leap-frog, which has all of those. The higher terms then
/// have no memory, and each passes through the Damping's G. That amounts to leap-frog with another
/// mass matrix, and so is stable wherever leap-frog is.
template <typename Real>
class Stepper : public Propagator {
public:
  Stepper(const Equation &equation, const StepRequest &request, const Progress &progress,
          const Scheme *frozen);

  void start(double step, const std::optional<DampingLadder> &dashpot) override;
  void advance() override;

  // In stepper_state-inl.h.
  void set_fields(Field field, Field before, std::uint64_t n_steps) override;
  void expect_size(double size) override;
  double relaxed_value(std::size_t entry) override {
    return op.relaxed->entry_from(now.data(), entry);
  }
  void set_held_values(std::unique_ptr<HeldValues> values) override;
  AnyConstField field() const override { return now.data(); }
  double value(std::size_t entry) const override { return field_unit * now[entry]; }
  double previous_value(std::size_t entry) const override;
  const Field &current(Field &copy) const override;
  Field stiffness_times(const Field &x, bool without_mass) override;
  State save() override;
  void restore(const State &state) override;

  // In stepper_energy-inl.h.
  Energy energy() override;

private:
  /// From two rounded fields, the round-off would grow with the square of the number of steps.
  static constexpr bool keeps_change = std::is_same_v<Real, float>;

  /// Gives the nodes that are held their exact values.
  void settle_held_values();
  void prepare_loads();
  /// Turns the velocity into the odd terms of the first step.
  void begin_first_step();

  /// Sums dt^2k d^2k/dt^2k u parity! / (2k + parity)! over k up to K, where u is the field (parity
  /// 0) or the velocity (1). `last` takes the term of k = 0 as its base and the others as its y.
  void sum_series(const KernelArray<Real> &u, unsigned parity, bool with_loads,
                  const Update<Real> &last);

  /// The same for the field, from the second difference of leap-frog.
  void sum_from_leap_frog(Update<Real> last);

  /// Where that second difference goes.
  Real *first_term();
  /// Gives the step's second difference from it, in some buffer. Unless the step is `driven`, the
  /// loads and the damping's force are left out, so that this applies the matrix Q.
  Real *sum_higher_terms(bool driven);

  /// Adds what the loads give to stage k of the Taylor series in time: their derivatives of order 2
  /// `first` + `parity` and up.
  void add_loads(unsigned k, unsigned parity, unsigned first, double scale, Real *field) const;
  /// The field near now, as the parabola whose second difference is in first_term().
  void follow_parabola(double steps, Field &u);

  bool is_damped() const { return damping.matrix.is_on; }
  /// Whether the damping may remember more than the two fields.
  bool has_damping_memory() const { return is_damped() && series.n_stages() > 1; }
  /// At the damped entries, the change over the last step.
  RealVector damped_change() const;
  /// Where `field` is `base` plus `scale` times x, puts G x in the place of x, or `with_force` G
  /// times x less the known force. What it changes is also added to `total`, unless that is null.
  void damp(Real *field, Real *total, const RealVector &base, double scale, bool with_force);

  /// Whether plain dashpots are stable with this step, as measured.
  bool are_dashpots_stable();
  /// Whether the energy that cannot grow needs the `momentum`.
  bool has_momentum() const {
    return has_damping_memory() && !equation.has_memory() && !model.has_fluid && !held;
  }
  /// Q x, in some buffer.
  Real *times_q(const Real *x);
  /// These three are in the square of the unit.
  Energy scaled_energy();
  Energy damped_energy();
  /// What the damping adds to the energy of a fluid's pressure, to second order in the step.
  double energy_of_damped_pressure();

  Acceleration<Real> op;
  std::unique_ptr<HeldValues> held;
  KernelArray<Real> now;
  /// The field one step earlier, or if it `keeps_change` the change since then. Before the first
  /// step it is the velocity.
  KernelArray<Real> previous;
  /// Free for any use between steps. Leap-frog leaves the second one empty.
  std::array<KernelArray<Real>, 2> work;
  KernelArray<Real> acceleration;
  /// Zero but at the damped entries.
  KernelArray<Real> damped_fluid;
  /// Q^-1 times the change over the last step; empty while it is not known.
  KernelArray<Real> momentum;
  /// The size of the field that the unit is for; 0 while none is known.
  double expected_size = 0;
};

} // namespace tetwave::internal
