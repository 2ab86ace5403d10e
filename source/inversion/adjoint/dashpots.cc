#include "inversion/adjoint/dashpots.h"

namespace tetwave::internal {

Dashpots::Dashpots(const Equation &equation, double step, const DampingLadder &ladder)
    : matrix(equation), size(length(matrix.entries)), equation(equation), step(step),
      ladder(ladder), inverses(matrix.blocks.inverse_of_one_plus(step * ladder.at_once())),
      by_block(RealMatrix::Zero(size, matrix.model.n_components)), by_mass(RealVector::Zero(size)) {
}

RealVector Dashpots::velocity(const RealVector &change, const Past &past) const {
  return ladder.passed() * (change + 2 * ladder.spring * past.tension - drag() * past.drift);
}

void Dashpots::end_step(const RealVector &velocity, const RealVector &second_difference,
                        Past &past) const {
  if (ladder.is_plain())
    return;
  const RealVector force = velocity + share_of_next() * second_difference;
  past.drift = 2 * (1 - drag()) * force + (2 * drag() - 1) * past.drift;
  past.tension = 2 * force - past.tension;
}

RealVector Dashpots::end_step_transposed(Past &past) const {
  RealVector of_force = 2 * (1 - drag()) * past.drift + 2 * past.tension;
  past.drift *= 2 * drag() - 1;
  past.tension *= -1;
  return of_force;
}

RealVector Dashpots::velocity_transposed(const RealVector &of_velocity, Past &past) const {
  past.tension += 2 * ladder.spring * ladder.passed() * of_velocity;
  past.drift -= drag() * ladder.passed() * of_velocity;
  return ladder.passed() * of_velocity;
}

// With the shift h = v / at_once, each result is the inverse of x + dt X v + h + dt at_once X y,
// where X is the excess, and y the result before less h.
Dashpots::Iterates Dashpots::iterate(const RealVector &x, const RealVector *velocity) const {
  const RealVector shift =
      velocity != nullptr ? RealVector(*velocity / ladder.at_once()) : RealVector::Zero(size);
  Iterates found;
  found.excesses.push_back(velocity != nullptr && matrix.n_corrections > 0
                               ? matrix.excess(*velocity)
                               : RealVector::Zero(size));
  const RealVector known = x + step * found.excesses[0] + shift;
  found.results.push_back(inverses.times(known, matrix.n_threads));
  for (unsigned k = 0; k < matrix.n_corrections; ++k) {
    found.excesses.push_back(matrix.excess(found.results.back() - shift));
    found.results.push_back(
        inverses.times(known + step * ladder.at_once() * found.excesses.back(), matrix.n_threads));
  }
  return found;
}

RealVector Dashpots::solve(const RealVector &x, const RealVector *velocity) const {
  const RealVector last = iterate(x, velocity).results.back();
  return velocity != nullptr ? RealVector(last - *velocity / ladder.at_once()) : last;
}

RealVector Dashpots::solve_transposed(const RealVector &x, const RealVector *velocity,
                                      RealVector of_result, RealVector *of_velocity) {
  const Iterates found = iterate(x, velocity);
  const RealVector shift =
      velocity != nullptr ? RealVector(*velocity / ladder.at_once()) : RealVector::Zero(size);
  const double factor = step * ladder.at_once();
  const auto excess_transposed = [&](const RealVector &of_excess, const RealVector &given,
                                     std::size_t k) {
    matrix.add_root_slopes(of_excess, given, by_root);
    by_mass -= of_excess.cwiseProduct(found.excesses[k]);
    return matrix.excess(of_excess);
  };
  const Index m = by_block.cols();
  RealVector of_known = RealVector::Zero(size);
  RealVector of_shift = RealVector::Zero(size);
  for (std::size_t k = found.results.size(); k-- > 0;) {
    of_shift -= of_result;
    const RealVector own = inverses.times(of_result, matrix.n_threads);
    for (Index first = 0; first < size; first += m)
      by_block.middleRows(first, m) -= factor * own.segment(first, m).lazyProduct(
                                                    found.results[k].segment(first, m).transpose());
    of_known += own;
    if (k > 0)
      of_result = excess_transposed(factor * own, found.results[k - 1] - shift, k);
  }
  if (velocity != nullptr)
    *of_velocity += (of_shift + of_known) / ladder.at_once();
  if (velocity != nullptr && matrix.n_corrections > 0)
    *of_velocity += excess_transposed(step * of_known, *velocity, 0);
  return of_known;
}

// The impedance is p n n' + s (1 - n n'), with p^2 = rho (lambda + 2 mu) and s^2 = rho mu.
void Dashpots::add_face_slopes(double unit, Slopes &slopes) const {
  const Model &model = matrix.model;
  const Index m = by_block.cols();
  for (std::size_t k = 0; k < matrix.face_nodes.size(); ++k) {
    const auto [side, node, weight, place] = matrix.face_nodes[k];
    if (equation.walls.count(side) > 0 ||
        model.inverse_mass[model.layout.node(side / 4, node)] == 0)
      continue;
    const Barycentric &point = model.mass_points.points[node];
    const Material<3> material = model.medium.at(side / 4, point);
    const bool is_solid = material.n_components() > 1;
    const Vec3 area = model.part.cell(side / 4).area_vector(side % 4);
    const RealVector normal = (is_solid ? area.normalized() : Vec3::UnitX()).head(m);
    const RealMatrix across = normal.lazyProduct(normal.transpose());
    // The slope by the logarithm of the density, or of this modulus.
    const auto of_logarithm = [&, weight = weight, place = place](const RealMatrix &part,
                                                                  double modulus) {
      const double own = area.norm() * std::sqrt(material.inertia() * modulus);
      const double of_root =
          by_root.empty()
              ? 0
              : part.cwiseProduct(Eigen::Map<const RealMatrix>(&by_root[k * m * m], m, m)).sum();
      return unit *
             (weight * own * part.cwiseProduct(by_block.middleRows(place, m)).sum() +
              std::sqrt(own) / 2 * of_root) /
             2;
    };
    const double longitudinal = material.stiffness(0, 0, 0, 0);
    const double of_p = of_logarithm(across, longitudinal);
    MaterialSlope slope{of_p / material.inertia(), {{{of_p / longitudinal, 0}}}};
    if (is_solid) {
      const double mu = material.stiffness(0, 1, 0, 1);
      const double of_s = of_logarithm(RealMatrix::Identity(m, m) - across, mu);
      slope.inertia += of_s / material.inertia();
      slope.moduli[0][1] = 2 * of_p / longitudinal + of_s / mu;
    }
    slopes.add(side / 4, point, slope);
  }
}

void Dashpots::end_shot(double unit, Slopes &slopes) {
  add_face_slopes(unit, slopes);
  const Index m = by_block.cols();
  for (Index b = 0; b < m; ++b) {
    const RealVector image = matrix.blocks.times(by_block.col(b), matrix.n_threads);
    for (Index first = 0; first < size; first += m)
      slopes.by_mass[matrix.entries[first]] += unit * (by_mass(first + b) - image(first + b));
  }
  by_block.setZero();
  by_root.clear();
  by_mass.setZero();
}

} // namespace tetwave::internal
