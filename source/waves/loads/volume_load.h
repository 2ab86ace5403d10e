#pragma once

#include "space/model.h"
#include "waves/loads/load.h"

namespace tetwave::internal {

/// A field's components at a point and a time.
using ValuesInTime = std::function<Coordinates<3>(const Coordinates<3> &, double time)>;

/// The right-hand side f in all cells but those of a perfectly matched layer, by the rule of the
/// mass matrix. The Model must have no fluid, and must outlive it. Collective.
std::unique_ptr<Load> load_in_volume(const Model &model, const ValuesInTime &values);

} // namespace tetwave::internal
