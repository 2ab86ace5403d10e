#pragma once

#include "mesh/periodic_mesh.h"

#include <tetwave/physics/material.h>

namespace tetwave::internal {

/// Orthogonal maps R for which k and R k have the same modes: those that take the periodic mesh and
/// the material to themselves, each also reversed. The identity is always among them.
std::vector<Mat3> find_symmetries(const PeriodicMesh &mesh, const Material<3> &material);

/// The length of the shortest vector of the reciprocal lattice.
double shortest_reciprocal_vector(const PeriodicMesh &mesh);

} // namespace tetwave::internal
