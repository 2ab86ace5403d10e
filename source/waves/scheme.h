#pragma once

#include "operators/local_steps.h"
#include "waves/damping/damping_ladder.h"
#include "waves/equation/equation.h"

namespace tetwave::internal {

/// An order of 0 is twice the method's degree.
inline LaxWendroff time_scheme(const AnyMethod &method, unsigned order) {
  return LaxWendroff(order > 0 ? order : 2 * method.degree());
}

/// What is asked of the steps. A Propagator chooses the rest.
struct StepRequest {
  /// The Equation's Space has the lanes_for() it.
  Precision precision = Precision::double_precision;
  /// As in time_scheme().
  unsigned order = 0;
  bool local_steps = false;
  /// If the step is given, local steps are taken only as far as it needs them; else 0.
  double step = 0;
  /// If it is not 0, the stable step is found only as closely as pays in a run of this length.
  double duration = 0;
  /// If it is not 0, the largest eigenvalue of M^-1 A, which then need not be found.
  double largest_eigenvalue = 0;
};

/// All that has been chosen for a run, rather than given. With the mesh, it makes the same steps
/// again, however a later release would choose.
struct Scheme {
  unsigned order = 2;
  double step = 0;
  /// A bound from above, for the operator with its local steps and fluids.
  double largest_eigenvalue = 0;
  DampingLadder dashpot = {};
  LocalLevels levels = {};
  Layer layer = {};
  Mechanisms mechanisms = {};
};

} // namespace tetwave::internal
