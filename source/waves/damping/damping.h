#pragma once

#include "space/state.h"
#include "waves/damping/damping_ladder.h"
#include "waves/damping/damping_matrix.h"

namespace tetwave::internal {

/// The term B u' in a step, on the short vectors of its `matrix`. With c = dt M^-1 B, a dashpot's
/// force is c (d + a / 2), where d is the field's last change and a its second difference. So
/// leap-frog's a is G (undamped a - c d), with G the inverse of 1 + c / 2. A DampingLadder has
/// other numbers in the places of d and 1 / 2. Every function is collective.
class Damping {
public:
  explicit Damping(const Equation &equation) : matrix(equation) {}

  void set_step(double time_step, const DampingLadder &given);

  template <typename Real>
  RealVector gather(const Real *field) const;
  template <typename Real>
  void add(const RealVector &values, Real *field) const;

  /// Before a step, with d. A ladder that has no past takes that velocity to be steady.
  void begin(const RealVector &change);
  /// After it, with the new d.
  void end(const RealVector &change);
  void forget() { has_past = false; }

  /// G x. It is never more than the exact inverse gives, which keeps the step stable.
  RealVector solve(const RealVector &x) const;
  /// G (x - known_force()).
  RealVector solve_with_force(const RealVector &x) const;
  /// The part of this step's force that does not depend on a.
  RealVector known_force() const { return step * matrix.times(velocity); }

  /// The factor of the further term of the series, with its 1 - G.
  RealVector restraint(const RealVector &x) const { return ladder.restraint * (x - solve(x)); }
  bool restrains() const { return ladder.restraint > 0; }

  /// Twice the energy times the squared step, less d' M Q^-1 d and the potential part. Q gives a
  /// step's second difference from that of undamped leap-frog less the known_force().
  double stored_energy(const RealVector &change) const;
  /// The same for leap-frog, less d' M d. It is zero if G is exact.
  double leap_frog_energy(const RealVector &change) const;

  /// For the ladder's past. If there is none, the last `change` is saved for it, and a State may
  /// lack it.
  void copy_state(StateCopy &copy, const RealVector &change);

  const DampingLadder &dashpot() const { return ladder; }

  const DampingMatrix matrix;

private:
  RealVector solve(const RealVector &right_side, const RealVector *shift) const;

  double step = 0;
  DampingLadder ladder;
  BlockDiagonal inverses;
  /// Times the step, and half a step back: the spring's force over the damping, and the velocity of
  /// the second mass.
  RealVector tension;
  RealVector drift;
  bool has_past = false;
  /// For the present step: the field's last change d, and what known_force() is c times.
  RealVector last_change;
  RealVector velocity;
  /// What the excess adds to that force.
  RealVector excess_force;
};

template <typename Real>
RealVector Damping::gather(const Real *field) const {
  return RealVector::NullaryExpr(length(matrix.entries),
                                 [&](Index k) { return field[matrix.entries[k]]; });
}

template <typename Real>
void Damping::add(const RealVector &values, Real *field) const {
  for (Index k = 0; k < values.size(); ++k)
    field[matrix.entries[k]] = static_cast<Real>(field[matrix.entries[k]] + values(k));
}

} // namespace tetwave::internal
