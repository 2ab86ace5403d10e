#pragma once

#include "operators/operator.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/boundaries/pml.h"
#include "simulation/boundaries/sponge.h"
#include "simulation/media/attenuation.h"

#include <tetwave/simulation/simulation_mesh.h>

namespace tetwave::internal {

/// The parts that a SimulationSetup asks for, put together. Making one is collective.
class Problem {
public:
  Problem(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup);

  /// Whether a step depends on more than the two before it.
  bool has_memory() const { return attenuation.is_on() || space.stretching.is_on(); }

  /// In the precision of the set-up.
  template <typename Real>
  std::shared_ptr<Operator<Real>> make_operator(OperatorKind kind) const;

  template <typename Real>
  std::shared_ptr<OperatorWithMemory<Real>> make_operator_with_memory() const;

  const Pml pml;
  const Attenuation attenuation;
  /// The materials of the Space.
  const std::vector<MaterialRegion<3>> materials;
  const Averaging averaging;
  const BoundaryMap boundary;
  const Space space;
  const Sponge sponge;

private:
  Problem(const SimulationSetup<3> &setup, Pml &&layer);
  Problem(const SimulationSetup<3> &setup, Pml &&layer, Attenuation &&loss);
  Problem(const SimulationSetup<3> &setup, Pml &&layer, Attenuation &&loss, Medium &&medium);
};

} // namespace tetwave::internal
