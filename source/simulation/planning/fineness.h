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

/// What a face of the mesh costs if it gets a perfectly matched layer, in cells of the mesh.
double cells_for_open_face(const Method<3> &method);

/// Cells times steps of leap-frog. `open_areas` are those that get a perfectly matched layer, by
/// the layer of the box.
double updates_on_lattice(const WaveSizes &waves, const LatticeLayout &layout,
                          const std::vector<double> &open_areas, const Method<3> &method,
                          double end_time);

} // namespace tetwave::internal
