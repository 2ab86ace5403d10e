#pragma once

#include "simulation/damping.h"
#include "simulation/operator.h"
#include "simulation/point_terms.h"

#include <tetwave/time/lax_wendroff.h>

namespace tetwave::internal {

/// Lax-Wendroff steps for u'' + M^-1 B u' + L u = M^-1 f. Every function is collective.
class Stepper {
public:
  struct Energy {
    double total;
    double kinetic;
  };

  /// The arguments must outlive it.
  Stepper(const Space &space, Operator &op, const SimulationSetup<3> &setup);

  /// Before the first step, and again only with new fields.
  void set_step(double time_step);
  void advance();
  Energy energy();

  /// Numbers that differ between problems, by what they depend on.
  std::map<std::string, std::vector<double>> fingerprint();

  const LaxWendroff scheme;
  double step = 0;
  std::uint64_t n_done = 0;
  Field current;
  /// The field one step earlier, or before the first step the velocity.
  Field previous;

private:
  /// Sums dt^2k d^2k/dt^2k u parity! / (2k + parity)! over k up to K, where u is the field (parity
  /// 0) or the velocity (1). `last` takes the term of k = 0 as its base and the others as its y.
  void sum_series(const Field &u, unsigned parity, bool with_sources, const Update &last);

  const Space &space;
  Operator &op;
  const SimulationSetup<3> &setup;
  const std::vector<SparseField> sources;
  std::optional<Damping> damping;
  std::array<Field, 2> work;
  std::vector<double> initial_probes;
};

} // namespace tetwave::internal
