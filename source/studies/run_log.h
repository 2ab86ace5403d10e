#pragma once

#include "studies/differences.h"
#include "studies/planner.h"

namespace tetwave::internal {

/// What is known of the error of one quantity at one receiver, in one run.
struct Finding {
  /// Its `relative_l2` is empty if the runs do not converge.
  Misfit misfit;
  /// Of the two finest runs.
  Difference difference;
  /// Whether its trace is under a thousandth of the strongest of its kind.
  bool is_faint = false;
};

/// The runs that have been made of a Case, and what they say of each other's errors.
class RunLog {
public:
  struct Entry {
    Rung rung;
    /// By shot.
    std::vector<Traces> traces;
  };

  /// It must outlive this.
  explicit RunLog(const Planner &planner) : planner(planner) {}

  /// The run that says most of this one's error: the finest, or for that one the next that
  /// is clearly coarser. There must be two.
  std::size_t partner_of(std::size_t run) const;
  /// Whether the finest run is so much finer that their difference is about this one's error.
  bool is_checked(std::size_t run) const;
  bool is_finest(std::size_t run) const { return by_fineness().back() == run; }

  /// By shot, receiver and quantity. Collective; the first rank does the work.
  std::vector<Finding> findings(std::size_t run, const std::vector<std::size_t> &shots) const;

  double total_work() const;

  std::vector<Entry> entries;

private:
  std::vector<std::size_t> by_fineness() const;
  std::vector<Finding> findings_in(std::size_t run, std::size_t shot) const;

  const Planner &planner;
};

} // namespace tetwave::internal
