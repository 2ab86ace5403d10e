#pragma once

#include "studies/planner.h"

namespace tetwave::internal {

/// The run for a tolerance that is not verified, and so leaves a margin. Making one is collective.
struct SingleRun {
  SingleRun(const Case<3> &problem, const Request &request);

  Rung rung;
  Warnings warnings;

private:
  explicit SingleRun(const Planner &planner);
};

} // namespace tetwave::internal
