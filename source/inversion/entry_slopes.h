#pragma once

#include "inversion/adjoint/shot_solver.h"
#include "inversion/model_basis.h"

namespace tetwave::internal {

/// Adds to a gradient this rank's part of the slopes by the entries of a basis, with their
/// illumination and volumes. The `materials` are those of the set-up that has made the equation.
void add_entry_slopes(const Equation &equation, const std::vector<MaterialRegion<3>> &materials,
                      const ModelBasis<3> &basis, const ShotSolver &solver, Gradient<3> &gradient);

} // namespace tetwave::internal
