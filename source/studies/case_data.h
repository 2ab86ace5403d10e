#pragma once

#include "mesh/layers.h"

#include "simulation/setup/dimensions.h"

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
  std::optional<AnyBox> box = {};
  std::optional<CellSizes<3>> sizes = {};
  std::optional<std::array<unsigned, 3>> subdivisions = {};
  std::optional<SimulationMesh<3>> mesh = {};
  Case<3>::Placement placement = {};
  /// What a Case<2> gives as its set-up.
  std::shared_ptr<const SimulationSetup<2>> plane_setup = {};
};

/// Bricks of either dimension, with so many along the vertical and along each other axis.
/// Collective.
SimulationMesh<3> bricks_in(const AnyBox &box, unsigned n_across, unsigned n_up, MPI_Comm comm);

template <int to, int from>
Resolution<to> with_dimension(const Resolution<from> &given) {
  Resolution<to> other;
  other.method = with_dimension<to>(given.method);
  const auto others_of = [](auto &r) {
    return std::tie(r.elements_per_wavelength, r.focus, r.follow_jumps, r.refinement, r.time,
                    r.precision, r.fit_points, r.material_samples, r.profile_error,
                    r.pml_refinement, r.q_error, r.q_band, r.pml_reflection);
  };
  others_of(other) = others_of(given);
  return other;
}

template <int to, int from>
Discretization<to> with_dimension(const Discretization<from> &made) {
  return {with_dimension<to>(made.mesh), with_dimension<to>(made.setup), made.shots, made.notes};
}

/// Gives a set-up those members of the resolution that it has.
void apply_resolution(const Resolution<3> &resolution, const SimulationSetup<3> &of_case,
                      SimulationSetup<3> &setup);

void run_to_end(Simulation<3> &simulation, const Progress &progress);

} // namespace tetwave::internal
