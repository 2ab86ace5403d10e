#pragma once

#include "space/model.h"

namespace tetwave::internal {

/// The root of the integral of grad e : C : grad e over the cells, for e = field - reference. It
/// leaves out fluids and a perfectly matched layer. The reference's gradient is from differences
/// within each cell. Collective.
double energy_distance(const Model &model, const Field &field, const Model::Function &reference);

} // namespace tetwave::internal
