#include "simulation/problem.h"

#include "base/parallel.h"
#include "simulation/media/regions.h"

namespace tetwave::internal {

Problem::Problem(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup)
    : Problem(mesh, setup, medium_of_regions(mesh.data(), setup.materials)) {}

Problem::Problem(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup, Medium &&medium)
    : boundary(mesh.data(), setup.boundaries, medium.n_components()),
      space(mesh.shared_data(), setup.method, std::move(medium), boundary.dirichlet,
            setup.precision == Precision::single_precision ? kernels<float>().lanes
                                                           : kernels<double>().lanes,
            setup.n_threads == 0 && n_ranks(mesh.data().comm) > 1 ? 1
                                                                  : thread_count(setup.n_threads)),
      sponge(space, boundary.sponge, setup.boundaries.sponge_width,
             setup.boundaries.sponge_attenuation) {}

template <typename Real>
std::shared_ptr<Operator<Real>> Problem::make_operator([[maybe_unused]] OperatorKind kind) const {
  if constexpr (std::is_same_v<Real, double>)
    if (kind == OperatorKind::assembled)
      return in_cell_bases<Real>(space, make_assembled_operator(space));
  return in_cell_bases<Real>(space, make_matrix_free_operator<Real>(space));
}

template std::shared_ptr<Operator<double>> Problem::make_operator(OperatorKind) const;
template std::shared_ptr<Operator<float>> Problem::make_operator(OperatorKind) const;

} // namespace tetwave::internal
