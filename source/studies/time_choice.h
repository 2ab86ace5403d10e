#pragma once

#include "space/medium.h"

#include <tetwave/simulation/planning.h>

namespace tetwave::internal {

/// Whether local steps of order 4, which is the one chosen with them, save time. Collective.
bool local_steps_pay(const MeshPart &part, const Medium &medium, const SimulationSetup<3> &setup);

/// What bears on the choice of a time scheme.
struct TimeChoice {
  /// The cheapest for which `is_accurate`, starting from the set-up's own.
  TimeSettings operator()(const SimulationSetup<3> &setup, const Method<3> &method,
                          const std::function<bool(const TimeSettings &)> &is_accurate) const;

  Request::Kept kept;
  bool needs_field = false;
  bool gains_locally = false;
  double rough_step = 0;
};

} // namespace tetwave::internal
