#include "waves/damping/damping.h"

#include "base/conjugate_gradients.h"

namespace tetwave::internal {

void Damping::set_step(double time_step, const DampingLadder &given) {
  step = time_step;
  ladder = given;
  inverses = matrix.blocks.inverse_of_one_plus(step * ladder.at_once());
  forget();
}

void Damping::begin(const RealVector &change) {
  velocity = change;
  if (!ladder.is_plain()) {
    if (!has_past)
      tension = drift = change;
    last_change = change;
    velocity = ladder.passed() * (change + 2 * ladder.spring * tension -
                                  2 * ladder.second_mass / (1 + 2 * ladder.second_mass) * drift);
  }
  if (matrix.n_corrections > 0)
    excess_force = step * matrix.excess(velocity);
}

void Damping::end(const RealVector &change) {
  if (ladder.is_plain())
    return;
  const RealVector force = velocity + ladder.passed() / 2 * (change - last_change);
  drift = 2 * (force + 2 * ladder.second_mass * drift) / (1 + 2 * ladder.second_mass) - drift;
  tension = 2 * force - tension;
  has_past = true;
}

// With D the `inverses`, D times the blocks' force is (1 - D) `shift`.
RealVector Damping::solve(const RealVector &right_side, const RealVector *shift) const {
  const auto with_blocks = [&](const RealVector &x) -> RealVector {
    if (shift == nullptr)
      return inverses.times(x, matrix.n_threads);
    return inverses.times(x + *shift, matrix.n_threads) - *shift;
  };
  RealVector solution = with_blocks(right_side);
  for (unsigned k = 0; k < matrix.n_corrections; ++k)
    solution = with_blocks(right_side + step * ladder.at_once() * matrix.excess(solution));
  return solution;
}

RealVector Damping::solve(const RealVector &x) const {
  return solve(x, nullptr);
}

RealVector Damping::solve_with_force(const RealVector &x) const {
  const RealVector shift = velocity / ladder.at_once();
  return solve(matrix.n_corrections > 0 ? RealVector(x + excess_force) : x, &shift);
}

double Damping::stored_energy(const RealVector &change) const {
  const auto square = [&](const RealVector &x) { return step * matrix.dot(x, matrix.times(x)); };
  const double of_change = square(change);
  double sum = -ladder.passed() / 2 * of_change;
  if (!ladder.is_plain())
    sum += ladder.spring * (has_past ? square(tension) : of_change) +
           ladder.second_mass * (has_past ? square(drift) : of_change);
  return sum;
}

double Damping::leap_frog_energy(const RealVector &change) const {
  if (matrix.n_corrections == 0)
    return 0;
  // With N = 1 + c / 2 and r = d - G N d, it is r' N d + r' G^-1 r.
  const RealVector momentum = change + step / 2 * matrix.times(change);
  const RealVector rest = change - solve(momentum);
  const RealVector of_rest = conjugate_gradients(
      rest, [&](const RealVector &x) { return solve(x); },
      [&](const RealVector &a, const RealVector &b) { return matrix.dot(a, b); }, 1e-4);
  return matrix.dot(rest, momentum + of_rest);
}

void Damping::copy_state(StateCopy &copy, const RealVector &change) {
  if (!copy.begin("damping") && copy.restores())
    return;
  const NodeLayout &layout = matrix.model.layout;
  if (!has_past)
    tension = drift = change;
  has_past = has_past || copy.restores();
  for (RealVector *values : {&tension, &drift})
    for (std::size_t a = 0; a < matrix.model.n_components; ++a) {
      std::vector<double *> of_node(layout.n_nodes);
      for (Index k = 0; k < values->size(); ++k)
        if (matrix.entries[k] / layout.stride == a)
          of_node[matrix.entries[k] % layout.stride] = values->data() + k;
      copy.of_nodes(layout, of_node);
    }
}

} // namespace tetwave::internal
