#pragma once

#include "waves/incident/column.h"

#include <tetwave/simulation/points.h>

namespace tetwave::internal {

/// The wave that a source means in the material that it comes from. `axis` is that of the layers.
IncidentWave incident_wave(const Source<3> &source, const Material<3> &material, const Vec3 &axis,
                           unsigned dim);

/// An InputError if, in one of the layers, a wave that it turns into could only run along them.
void require_subcritical(const IncidentWave &wave, const FlatLayers &layers, unsigned dim);

} // namespace tetwave::internal
