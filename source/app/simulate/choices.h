#pragma once

#include "app/simulate/job.h"

// Tolerance and `Order = automatic`. Both functions change the job's set-up, and write each choice
// into the parameters, so that those give the same run again. They are collective.
namespace tetwave::app {

bool is_automatic(const Value &order);

SimulationMesh<3> choose_with_lattice(Parameters &parameters, const LayeredBox<3> &box, Job &job);

/// Does nothing unless a key asks for it.
void choose_on_mesh(Parameters &parameters, const SimulationMesh<3> &mesh, Job &job);

} // namespace tetwave::app
