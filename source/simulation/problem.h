#pragma once

#include "operators/operator.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/boundaries/sponge.h"

#include <tetwave/simulation/simulation_mesh.h>

namespace tetwave::internal {

/// The parts that a SimulationSetup asks for, put together. Making one is collective.
class Problem {
public:
  Problem(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup);

  /// In the precision of the set-up.
  template <typename Real>
  std::shared_ptr<Operator<Real>> make_operator(OperatorKind kind) const;

  const BoundaryMap boundary;
  const Space space;
  const Sponge sponge;

private:
  Problem(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup, Medium &&medium);
};

} // namespace tetwave::internal
