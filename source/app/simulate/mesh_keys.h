#pragma once

#include "app/input/material_keys.h"

#include <tetwave/simulation/simulation.h>

// The subsection Mesh of `simulate`. Reading it is collective.
namespace tetwave::app {

void declare_mesh(Parameters &parameters);

std::array<unsigned, 3> read_subdivisions(const Value &value);

/// The box, if there is no mesh file. Its layers may come from the model, which it reads too.
std::optional<LayeredBox<3>> read_box(Parameters &parameters, MaterialFile &file);

/// Whether the keys ask for a lattice whose resolution comes from the wavelength.
bool follows_wavelength(Parameters &parameters);

/// For a box, the set-up must have its materials.
SimulationMesh<3> read_mesh(Parameters &parameters, const std::optional<LayeredBox<3>> &box,
                            const SimulationSetup<3> &setup);

} // namespace tetwave::app
