#pragma once

#include "design/pattern.h"

#include <memory>

namespace tetwave::internal {

/// The exactness conditions of a Pattern, in an orthonormal basis. The unknowns are, for each orbit
/// in turn, the sum of its weights and then its parameters.
class Equations {
public:
  /// The pattern must outlive it.
  explicit Equations(const Pattern &pattern);

  /// The number of conditions that involve only the orbits within at least so many vertices; they
  /// come first.
  Index n_conditions(unsigned n_vertices = 1) const;

  /// The first `n` residuals, for the orbits that `x` holds, and their derivatives.
  std::pair<RealVector, RealMatrix> operator()(const RealVector &x, Index n) const;

  /// Orthonormal directions in which a solution is free to move.
  RealMatrix free_directions(const RealVector &x) const;

  /// Refines a solution in 50 digits, and gives its figures as an element file has them: the weight
  /// of each point in place of their sum. Empty if it does not converge.
  std::vector<std::string> polish(const RealVector &x) const;

  const Pattern &pattern;

private:
  struct Precise;

  std::vector<Exponents> monomials;
  /// For each orbit, the permutations that give its distinct points.
  std::vector<std::vector<std::array<unsigned, 4>>> orders;
  RealVector means;
  /// Lower triangular.
  RealMatrix to_orthonormal;
  std::shared_ptr<const Precise> precise;
};

} // namespace tetwave::internal
