#pragma once

#include "app/input/parameters.h"
#include "mesh/tet_mesh.h"

#include <tetwave/simulation/setup.h>

// The subsection Boundary.
namespace tetwave::app {

void declare_boundaries(Parameters &parameters);
Boundaries read_boundaries(Parameters &parameters, const internal::Tags &face_tags);

} // namespace tetwave::app
