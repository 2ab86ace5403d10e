#pragma once

#include "inversion/adjoint/slopes.h"
#include "waves/equation/equation.h"
#include "waves/scheme.h"

#include <tetwave/studies/gradient.h>

namespace tetwave::internal {

/// Takes shots forwards and back on one Equation, and sums their slopes. Every function is
/// collective.
class ShotSolver {
public:
  /// What stays the same while the materials change.
  struct Plan {
    const SimulationSetup<3> &setup;
    Scheme scheme;
    std::uint64_t n_steps;
    /// As in ObjectiveSettings, with the memory chosen.
    ObjectiveSettings settings;
  };

  /// The arguments must outlive it.
  static std::unique_ptr<ShotSolver> make(const Equation &equation, const Plan &plan);
  virtual ~ShotSolver() = default;

  virtual Traces traces(const std::vector<Source<3>> &sources) = 0;

  /// Gives the slopes by the values of a shot's traces.
  using Judge = std::function<std::vector<double>(const Traces &)>;
  /// Returns the gradients by the shot's sources, if the settings ask for them.
  virtual std::vector<SourceGradient<3>> add_shot(const std::vector<Source<3>> &sources,
                                                  const Judge &judge) = 0;

  /// Visits the slopes of all shots so far.
  virtual void for_each_slope(const SlopeVisit &visit) const = 0;

  Slopes slopes;
  /// How often the last shot went over its steps, not counting the transposes.
  double n_passes = 0;

protected:
  explicit ShotSolver(const Model &model) : slopes(model) {}
};

} // namespace tetwave::internal
