#pragma once

#include "physics/material_tensors.h"

// How strongly a perfectly matched layer stretches; docs/media.md has the reasons.

namespace tetwave::internal {

/// How many layers of cells it takes for waves whose speeds differ by this ratio.
unsigned wanted_pml_layers(unsigned degree, double speed_ratio);

/// For each layer of cells, the exponent by which the slowest wave decays when it crosses at right
/// angles.
std::vector<double> pml_decays(unsigned degree, double speed_ratio, unsigned n_layers);

/// The damping of a layer of cells over its rate, which holds down modes that run backwards.
double pml_damping_share(const std::vector<double> &decays, unsigned layer, double speed_ratio);

/// The greatest share of the rate at which a plane wave would grow in a layer with this normal,
/// because its energy goes one way and its phase the other. It is 0 if the material is isotropic.
double backward_share(const Material<3> &material, const Vec3 &normal);

double tune(const char *name, double value);

} // namespace tetwave::internal
