#pragma once

#include "mesh/lattice_layout.h"
#include "simulation/planning/misfit_model.h"
#include "simulation/planning/wave_sizes.h"

// What a mesh offers to the waves of a survey.
namespace tetwave::internal {

/// Collective.
Fineness fineness_of(const MeshPart &part, const Medium &medium, const Survey &survey);

/// The true fineness of a lattice that was laid out for `asked`. Its sizes come in steps, so most
/// layers are finer.
Fineness fineness_of(const WaveSizes &waves, const LatticeLayout &layout, const Paths &paths,
                     const Fineness &asked);

/// Cells times steps of leap-frog.
double updates_on_lattice(const WaveSizes &waves, const LatticeLayout &layout,
                          const Method<3> &method, double end_time);

} // namespace tetwave::internal
