#pragma once

#include "simulation/boundaries/incidence.h"
#include "space/locate.h"
#include "waves/propagator.h"

namespace tetwave::internal {

/// The plane waves among the sources of a run. The arguments of the constructor must outlive it,
/// and every function is collective.
class PlaneWaves {
public:
  PlaneWaves(const Equation &equation, const SimulationSetup<3> &setup);

  /// When the first reaches the mesh, or 0 if that is later.
  double start_time() const { return start; }

  /// Gives the propagator the loads of those that are not `silenced`, which may be empty, for steps
  /// between these times. Returns when all have settled.
  double add_loads(Propagator &propagator, const std::vector<bool> &silenced, double from,
                   double to) const;

  /// Takes the cells of the layer, which have only the scattered field, from points on the sides.
  void keep_inside(std::vector<std::vector<Location>> &locations) const;

  Warnings warnings;
  /// About how large the unknown gets.
  double size = 0;

private:
  const Equation &equation;
  const SimulationSetup<3> &setup;
  /// By the source's index.
  std::map<std::size_t, Incidence> incidences;
  double start = 0;
};

} // namespace tetwave::internal
