#pragma once

#include "studies/differences.h"
#include "studies/planner.h"

// What the measured misfits of a run mean for the next run, and for users.
namespace tetwave::internal {

/// What is known of the error of one quantity at one receiver, in one run.
struct Finding {
  /// Its `relative_l2` is empty if the runs do not converge.
  Misfit misfit;
  /// The difference between the finest run and the one that it is compared with.
  Difference difference;
  /// Whether its trace is under a thousandth of the strongest of its kind.
  bool is_faint = false;
};

/// Infinite if one has no figure.
double worst_of(const std::vector<Finding> &findings);

/// Without those that no likely refinement will mend: receivers on a point source, those that no
/// wave reaches in time, and faint traces that stay far off after a few runs.
std::vector<Finding> worth_pursuing(std::vector<Finding> findings, const Planner &planner,
                                    std::size_t n_runs);

/// Sentences on the worst finding if it is over the tolerance, and on those without a figure. It is
/// empty if there is neither.
std::string describe_shortfall(const std::vector<Finding> &findings,
                               const SimulationSetup<3> &setup, std::optional<double> tolerance,
                               bool has_shots);

} // namespace tetwave::internal
