#pragma once

#include "app/input/material_keys.h"

#include "mesh/layers.h"

#include <tetwave/studies/case.h>

// The subsection Mesh of `simulate`. Reading it is collective.
namespace tetwave::app {

void declare_mesh(Parameters &parameters);

std::array<unsigned, 3> read_subdivisions(const Value &value);

/// The box, if there is no mesh file. Its layers may come from the model, which it reads too.
std::optional<internal::AnyBox> read_box(Parameters &parameters, MaterialFile &file);

/// Whether the keys ask for a lattice whose resolution comes from the wavelength.
bool follows_wavelength(const Parameters &parameters);

/// The set-up need have only its method, precision and operator.
SimulationMesh<3> read_mesh_file(Parameters &parameters, const SimulationSetup<3> &setup);

Case<3> case_in_box(const Parameters &parameters, const internal::AnyBox &box,
                    const SimulationSetup<3> &setup);

} // namespace tetwave::app
