#pragma once

#include "operators/operator.h"
#include "simulation/boundaries/damping.h"
#include "simulation/sources/load.h"

#include <tetwave/time/lax_wendroff.h>

namespace tetwave::internal {

/// Lax-Wendroff steps for u'' + M^-1 B u' + L u = M^-1 f. Every function is collective.
class Stepper {
public:
  struct Energy {
    double total;
    double kinetic;
  };

  /// The arguments must outlive it. An order of 0 is twice the method's degree.
  Stepper(const Space &space, Operator &op, unsigned order);

  /// Before the first step, and again only with new fields.
  void set_step(double time_step, const Sides &absorbing, const Sponge &sponge);
  void advance();
  Energy energy();

  const LaxWendroff scheme;
  double step = 0;
  std::uint64_t n_done = 0;
  Field current;
  /// The field one step earlier, or before the first step the velocity.
  Field previous;
  std::vector<std::unique_ptr<Load>> loads;
  std::optional<Damping> damping;
  /// Free for any use between steps.
  std::array<Field, 2> work;

private:
  /// Sums dt^2k d^2k/dt^2k u parity! / (2k + parity)! over k up to K, where u is the field (parity
  /// 0) or the velocity (1). `last` takes the term of k = 0 as its base and the others as its y.
  void sum_series(const Field &u, unsigned parity, bool with_loads, const Update &last);

  const Space &space;
  Operator &op;
};

} // namespace tetwave::internal
