#pragma once

#include "base/simplex.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// The exact field of a source that starts at time 0 in an unbounded isotropic material.
Vec3 free_space_field(const Material<3> &material, const Source<3> &source, const Vec3 &point,
                      double time);

} // namespace tetwave::internal
