#include "simulation/problem.h"

#include "base/errors.h"
#include "base/parallel.h"
#include "simulation/media/regions.h"

namespace tetwave::internal {

Problem::Problem(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup)
    : Problem(mesh, setup, medium_of_regions(mesh.data(), setup.materials)) {}

Problem::Problem(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup, Medium &&medium)
    : boundary(mesh.data(), setup.boundaries, medium.n_components()),
      space(mesh.shared_data(), setup.method, std::move(medium), boundary.dirichlet,
            kernels().lanes,
            setup.n_threads == 0 && n_ranks(mesh.data().comm) > 1 ? 1
                                                                  : thread_count(setup.n_threads)),
      sponge(space, boundary.sponge, setup.boundaries.sponge_width,
             setup.boundaries.sponge_attenuation),
      op(in_cell_bases(space, setup.operator_kind == OperatorKind::assembled
                                  ? make_assembled_operator(space)
                                  : make_matrix_free_operator(space))) {}

Stepper Problem::make_stepper(const SimulationSetup<3> &setup) const {
  Stepper stepper(space, *op, setup.time.order);
  stepper.current =
      in_context("Initial conditions/Value", [&] { return space.represent(setup.initial_value); });
  stepper.previous = in_context("Initial conditions/Velocity",
                                [&] { return space.represent(setup.initial_velocity); });
  return stepper;
}

} // namespace tetwave::internal
