#pragma once

#include "mesh/layers.h"

#include <tetwave/studies/case.h>

namespace tetwave::internal {

struct CaseData {
  /// Whether its lattice comes from Resolution::elements_per_wavelength.
  bool follows_waves() const { return box && !sizes && !subdivisions; }

  /// The layers of the box, cut where the resolution follows jumps.
  Layers layers(const Resolution<3> &resolution) const;

  /// Places the points on a mesh of that resolution. Collective.
  Discretization<3> on_mesh(const SimulationMesh<3> &cells, const Resolution<3> &resolution) const;

  SimulationSetup<3> setup;
  MPI_Comm comm;
  /// There is either a box or a mesh.
  std::optional<LayeredBox<3>> box = {};
  std::optional<CellSizes<3>> sizes = {};
  std::optional<std::array<unsigned, 3>> subdivisions = {};
  std::optional<SimulationMesh<3>> mesh = {};
  Case<3>::Placement placement = {};
};

/// Gives a set-up those members of the resolution that it has.
void apply_resolution(const Resolution<3> &resolution, const SimulationSetup<3> &of_case,
                      SimulationSetup<3> &setup);

void run_to_end(Simulation<3> &simulation, const Progress &progress);

} // namespace tetwave::internal
