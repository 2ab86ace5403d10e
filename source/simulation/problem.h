#pragma once

#include "simulation/boundaries/boundary_map.h"
#include "simulation/stepper.h"

#include <tetwave/simulation/simulation_mesh.h>

namespace tetwave::internal {

/// The parts that a SimulationSetup asks for, put together. Making one is collective.
class Problem {
public:
  Problem(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup);

  /// With the initial conditions, but as yet no step and no sources.
  Stepper make_stepper(const SimulationSetup<3> &setup) const;
  void set_step(Stepper &stepper, double step) const {
    stepper.set_step(step, boundary.absorbing, sponge);
  }

  const BoundaryMap boundary;
  const Space space;
  const Sponge sponge;
  const std::shared_ptr<Operator> op;

private:
  Problem(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup, Medium &&medium);
};

} // namespace tetwave::internal
