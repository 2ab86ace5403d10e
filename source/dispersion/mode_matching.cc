#include "dispersion/mode_matching.h"

#include "base/lanczos.h"

#include <map>

namespace tetwave::internal {
namespace {

Modes subset(const Modes &modes, const std::vector<Index> &indices) {
  const Eigen::Map<const Eigen::ArrayX<Index>> list(indices.data(), length(indices));
  return {modes.values(list), modes.vectors(Eigen::all, list)};
}

RealVector overlaps(const Modes &modes, const ComplexMatrix &waves) {
  return (modes.vectors.adjoint() * waves).rowwise().squaredNorm();
}

bool is_aliased(double eigenvalue, const MatchingProblem &problem) {
  return eigenvalue * problem.step * problem.step >
         problem.scheme.aliasing_threshold() * (1 + 1e-4);
}

double speed_error(double eigenvalue, Index wave, const MatchingProblem &problem) {
  return std::abs(problem.scheme.frequency(eigenvalue, problem.step) / problem.frequencies(wave) -
                  1);
}

/// The best of `modes` for each wave in turn. By speed, an aliased mode comes after all others.
Modes choose(const Modes &modes, const ComplexMatrix &waves, const MatchingProblem &problem) {
  std::vector<Index> chosen;
  RealVector badness = -overlaps(modes, waves);
  for (Index wave = 0; wave < waves.cols(); ++wave) {
    if (problem.rule == ModeMatching::speed)
      badness = modes.values.unaryExpr([&](double s) {
        return speed_error(s, wave, problem) + (is_aliased(s, problem) ? 1e6 : 0);
      });
    for (const Index taken : chosen)
      badness(taken) = std::numeric_limits<double>::infinity();
    badness.minCoeff(&chosen.emplace_back());
  }
  std::sort(chosen.begin(), chosen.end());
  return subset(modes, chosen);
}

/// Shifts lie on a fine grid, so that all directions of one wavelength share them.
double on_grid(double shift, double offset) {
  constexpr double per_octave = 2048;
  return std::exp2((std::round(std::log2(shift) * per_octave - 0.37) + 0.37 + offset) / per_octave);
}

/// Decides whether modes that have not been found could match better than the chosen ones.
class Proof {
public:
  Proof(const CondensedOperator::AtWaveVector &op, const MatchingProblem &problem,
        const ComplexMatrix &waves)
      : op(op), problem(problem), waves(waves) {}

  bool holds(const Modes &found, const Modes &chosen) {
    // The overlaps of all modes sum to the number of waves.
    if (problem.rule == ModeMatching::overlap)
      return overlaps(chosen, waves).minCoeff() >
             static_cast<double>(waves.cols()) - overlaps(found, waves).sum();

    // Inertia counts the eigenvalues in a window of speeds that holds all better candidates.
    double error = 0;
    for (Index wave = 0; wave < waves.cols(); ++wave)
      error = std::max(error, speed_error(chosen.values(wave), wave, problem));
    for (const double width : {0.002, 0.01, 0.05, 0.25}) {
      if (error > width || is_aliased(chosen.values.maxCoeff(), problem))
        continue;
      const double upper = on_grid(
          problem.scheme.eigenvalue(problem.frequencies.maxCoeff() * (1 + width), problem.step), 1);
      const double lower = on_grid(
          problem.scheme.eigenvalue(problem.frequencies.minCoeff() * (1 - width), problem.step),
          -1);
      const auto found_below = [&](double shift) { return (found.values.array() < shift).count(); };
      const Index missing = count_below(upper) - found_below(upper);
      return missing == 0 || missing == count_below(lower) - found_below(lower);
    }
    return false;
  }

private:
  Index count_below(double shift) {
    if (counts.count(shift) == 0)
      counts[shift] = op.n_eigenvalues_below(shift);
    return counts[shift];
  }

  const CondensedOperator::AtWaveVector &op;
  const MatchingProblem &problem;
  const ComplexMatrix &waves;
  std::map<double, Index> counts;
};

void add_random_columns(ComplexMatrix &block, Index n_columns) {
  const Index first = block.size();
  block.conservativeResize(Eigen::NoChange, n_columns);
  for (Index k = first; k < block.size(); ++k)
    block(k) = {noise(2 * k), noise(2 * k + 1)};
}

/// By inverse iteration from the plane waves, or nothing if it cannot be proved that no other mode
/// matches better.
std::optional<Modes> match_iteratively(const CondensedOperator &op,
                                       const MatchingProblem &problem) {
  const CondensedOperator::AtWaveVector at_k(op, problem.wave_vector);
  const ComplexMatrix waves = op.from_original(problem.waves);
  const double shift =
      on_grid(problem.scheme.eigenvalue(problem.frequencies.mean(), problem.step), 0);
  const auto solve = at_k.inverse(shift);
  const double tolerance = 1e-10 * shift + 2e-14 * problem.s_max;
  Proof proof(at_k, problem, waves);

  ComplexMatrix block = waves;
  for (const Index n_extra : {0, 4, 14, 40}) {
    if (4 * (waves.cols() + n_extra) > waves.rows())
      break;
    add_random_columns(block, waves.cols() + n_extra);
    for (int iteration = 0; iteration < (n_extra == 0 ? 12 : 20); ++iteration) {
      block = solve(block);
      if (!block.allFinite())
        return std::nullopt;
      block = orthonormalize(block);
      const ComplexMatrix image = at_k.apply(block);
      const Modes ritz = eigenpairs(ComplexMatrix(block.adjoint() * image));
      block *= ritz.vectors;
      const RealVector residuals =
          (image * ritz.vectors - block * ritz.values.asDiagonal()).colwise().norm();
      std::vector<Index> converged;
      for (Index j = 0; j < block.cols(); ++j)
        if (residuals(j) <= tolerance)
          converged.push_back(j);
      if (length(converged) < waves.cols())
        continue;
      const Modes found = subset({ritz.values, block}, converged);
      if (const Modes chosen = choose(found, waves, problem); proof.holds(found, chosen))
        return Modes{chosen.values, op.to_original(chosen.vectors)};
      if (length(converged) == block.cols())
        break;
    }
  }
  return std::nullopt;
}

} // namespace

Modes match_modes(const BlochOperator &op, const CondensedOperator *condensed,
                  const MatchingProblem &problem) {
  const std::optional<Modes> modes =
      condensed != nullptr ? match_iteratively(*condensed, problem) : std::nullopt;
  return modes ? *modes : choose(eigenpairs(op.dense(problem.wave_vector)), problem.waves, problem);
}

WaveErrors errors_of(const MatchingProblem &problem, const Modes &modes) {
  WaveErrors errors;
  for (Index wave = 0; wave < problem.waves.cols(); ++wave)
    errors.e_disp = std::max(errors.e_disp, speed_error(modes.values(wave), wave, problem));
  if (problem.waves.rows() > problem.waves.cols()) {
    const ComplexMatrix rest =
        problem.waves - modes.vectors * (modes.vectors.adjoint() * problem.waves);
    errors.e_vec = std::sqrt(std::clamp(eigenvalues(rest.adjoint() * rest).maxCoeff(), 0.0, 1.0));
  }
  return errors;
}

} // namespace tetwave::internal
