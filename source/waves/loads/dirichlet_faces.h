#pragma once

#include "space/model.h"
#include "waves/loads/sampled_load.h"

// Values that move on the Dirichlet faces of a Model. Making either load is collective.
namespace tetwave::internal {

/// One component of the values.
using BoundaryValues = std::function<double(double time, const Vec3 &x, unsigned component)>;

/// For a lumped element, at the nodes of some of those faces.
std::unique_ptr<HeldValues> held_on_faces(const Model &model, const Sides &faces,
                                          const BoundaryValues &values);

/// For SIPDG: the integral of the values against the penalty times a function, less its traction.
std::unique_ptr<Load> penalized_on_faces(const Model &model, const Sides &faces,
                                         const BoundaryValues &values);

} // namespace tetwave::internal
