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
template <typename Real>
class Stepper : public StepState {
public:
  /// From two rounded fields, the round-off would grow with the square of the number of steps.
  static constexpr bool keeps_change = std::is_same_v<Real, float>;

  /// The arguments must outlive it.
  Stepper(const Space &space, Operator<Real> &op, unsigned order);

  /// Before the first step, and again only with new fields.
  void set_step(double time_step, const Sides &absorbing, const Sponge &sponge);
  void advance();
  Energy energy();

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
  /// Free for any use between steps. Leap-frog leaves the second one empty.
  std::array<KernelArray<Real>, 2> work;

private:
  /// Sums dt^2k d^2k/dt^2k u parity! / (2k + parity)! over k up to K, where u is the field (parity
  /// 0) or the velocity (1). `last` takes the term of k = 0 as its base and the others as its y.
  void sum_series(const KernelArray<Real> &u, unsigned parity, bool with_loads,
                  const Update<Real> &last);

  /// The same for the field, from what `respond` gives.
  void sum_response(Update<Real> last);

  /// Their derivatives from number 2 `first` + `parity` on, as stage k of the series takes them.
  void add_loads(unsigned k, unsigned parity, unsigned first, double scale, Real *field) const;

  const Space &space;
  Operator<Real> &op;
  KernelArray<Real> acceleration;
};

} // namespace tetwave::internal
