#pragma once

#include "studies/planner.h"

namespace tetwave::internal {

/// Warnings of the errors that all resolutions of the planner's Case share, and that may matter
/// beside this misfit: echoes of absorbing faces and sponges, and flat faces on curved surfaces.
/// Collective.
Warnings unseen_errors(const Planner &planner, double misfit);

} // namespace tetwave::internal
