#pragma once

#include "studies/planner.h"

namespace tetwave::internal {

/// Finds the resolutions above and below one that a Planner has made. Every function is collective,
/// and throws an InputError for a resolution that cannot be made or has no room in memory.
class Ladder {
public:
  /// A scalable lattice starts with two runs that are coarser than the first guess by this ratio
  /// and by its square. Together they take under half of its work.
  static constexpr double pilot_ratio = 1.35;

  /// It must outlive this.
  explicit Ladder(const Planner &planner);

  /// Whether the request leaves the size of a lattice's cells free, so that it can go up and down
  /// in small steps.
  bool is_scalable() const;
  /// Whether the request keeps an error that finer cells leave as it is.
  bool keeps_an_error() const;

  /// Whether all its error is that of waves on flat layers of a lattice, whose order is known.
  bool is_plain() const;

  /// The rung of a scalable lattice whose cells are about `ratio` times smaller.
  Rung scaled(const Rung &rung, double ratio) const;

  /// The first guess, which aims at this share of the tolerance.
  Rung first_guess(double aim) const;

  /// The run to start with, below the first guess as far as the request allows. It is in double
  /// precision, so that round-off differs too.
  Rung below(const Rung &guess) const;

  /// Whether the next_allowed() of a rung differs from it in all that can be wrong.
  bool can_climb() const;

  /// The next that the request allows on a given mesh: a higher degree, or else split cells.
  std::optional<Rung> next_allowed(const Rung &rung) const;

  /// One that is clearly better in all respects, whatever the request keeps.
  Rung finer_check(const Rung &rung, bool keeps_focus) const;

  /// One that is clearly worse, for a rung that is too large to have a finer one.
  Rung coarser_check(const Rung &rung) const;

private:
  /// With all else that can be wrong about `factor` cubed times smaller, but for what is kept.
  Resolution<3> sharpened(Resolution<3> resolution, double factor, const Request::Kept &kept) const;
  Rung scaled(const Rung &rung, const Resolution<3> &start, double ratio,
              const Request::Kept &kept) const;
  /// The error of flat faces falls only with the square of their size, so two runs share most of it
  /// unless it is more than halved.
  bool follows_surfaces_better(const Rung &coarse, const Rung &fine) const;
  Rung completed(const Resolution<3> &resolution, const Request::Kept &kept) const;

  const Planner &planner;
  const CaseData &problem;
  const Request &request;
  const unsigned dim;
  const bool has_loss;
};

} // namespace tetwave::internal
