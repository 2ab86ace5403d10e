#pragma once

#include "studies/findings.h"

namespace tetwave::internal {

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
  /// On the first rank, by shot: the differences of the finest run, when there were `n_compared`
  /// runs.
  mutable std::map<std::size_t, std::vector<Difference>> differences_by_shot;
  mutable std::size_t n_compared = 0;
};

} // namespace tetwave::internal
