#pragma once

#include "physics/material_tensors.h"
#include "physics/relaxation.h"

namespace tetwave::internal {

/// The stiffness that acts on one of the fields of a Relaxation, in a solid whose P and S waves
/// along the vertical have these losses 1 / Q.
///
/// All of the stiffness C relaxes as S waves do, and one stress b makes up the difference for P
/// waves. In an isotropic solid b is a pressure. In others it leans towards the stress of a P wave
/// along the vertical, as far as it takes for every mechanism to take energy from every strain.
Material<3> stiffness_of_field(const Material<3> &solid, const Relaxation &relaxation,
                               double p_loss, double s_loss, std::size_t field);

} // namespace tetwave::internal
