#pragma once

#include "inversion/adjoint/slopes.h"
#include "waves/damping/damping_ladder.h"
#include "waves/damping/damping_matrix.h"

namespace tetwave::internal {

/// What a Damping does in a step, with its transpose. All vectors are the short ones of the
/// `matrix`, and every function is collective.
class Dashpots {
public:
  /// The equation must outlive it.
  Dashpots(const Equation &equation, double step, const DampingLadder &ladder);

  /// What the ladder remembers, or the adjoint of that.
  struct Past {
    RealVector tension;
    RealVector drift;
  };
  Past at_rest() const { return {RealVector::Zero(size), RealVector::Zero(size)}; }

  /// The velocity whose force is known at the start of a step, from the field's last change.
  RealVector velocity(const RealVector &change, const Past &past) const;
  void end_step(const RealVector &velocity, const RealVector &second_difference, Past &past) const;
  /// Returns the adjoint of the velocity. That of the second difference is `share_of_next` times
  /// it.
  RealVector end_step_transposed(Past &past) const;
  double share_of_next() const { return ladder.passed() / 2; }
  /// Returns the adjoint of the change.
  RealVector velocity_transposed(const RealVector &of_velocity, Past &past) const;

  /// As Damping::solve_with_force(), or without a `velocity` as Damping::solve().
  RealVector solve(const RealVector &x, const RealVector *velocity) const;
  /// Returns the adjoint of x, adds to that of the velocity, and sums the slopes.
  RealVector solve_transposed(const RealVector &x, const RealVector *velocity, RealVector of_result,
                              RealVector *of_velocity);

  /// Moves the slopes of a shot, whose products were in this unit.
  void end_shot(double unit, Slopes &slopes);

  const DampingMatrix matrix;
  const Index size;

private:
  /// The inverse's results, and the excess of each but the last. The first of those is the
  /// velocity's.
  struct Iterates {
    std::vector<RealVector> results;
    std::vector<RealVector> excesses;
  };

  Iterates iterate(const RealVector &x, const RealVector *velocity) const;
  double drag() const { return 2 * ladder.second_mass / (1 + 2 * ladder.second_mass); }
  void add_face_slopes(double unit, Slopes &slopes) const;

  const Equation &equation;
  const double step;
  const DampingLadder ladder;
  const BlockDiagonal inverses;
  /// The slopes by each node's block of B (rows are entries), by the roots of the excess, and by
  /// the mass of each entry through the excess.
  RealMatrix by_block;
  std::vector<double> by_root;
  RealVector by_mass;
};

} // namespace tetwave::internal
