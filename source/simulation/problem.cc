#include "simulation/problem.h"

#include "base/errors.h"
#include "base/parallel.h"
#include "simulation/media/regions.h"

namespace tetwave::internal {

namespace {

Medium checked(Medium medium, const SimulationSetup<3> &setup) {
  if (medium.has_fluid() && !setup.method.is_mass_lumped())
    reject("Method: SIPDG takes no fluid in an elastic model; take a mass-lumped element, such as "
           "ML3n32");
  return medium;
}

Averaging averaging_of(const SimulationSetup<3> &setup, const Attenuation &attenuation) {
  const unsigned count = setup.material_samples;
  if (count != 0 && (count < 100 || count > 100'000))
    reject("Solver/Material samples must be 0, or from 100 to 100000, but is {}", count);
  if (count != 0 && !setup.method.is_mass_lumped())
    reject("Solver/Material samples: SIPDG takes the material at points; take a mass-lumped "
           "Method, such as ML3n32");
  return {count, setup.method.degree(), attenuation.n_fields() > 1};
}

} // namespace

Problem::Problem(const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup)
    : Problem(setup, Pml(mesh.shared_data(), setup)) {}

Problem::Problem(const SimulationSetup<3> &setup, Pml &&layer)
    : Problem(setup, std::move(layer), Attenuation(*layer.part, layer.materials, setup)) {}

Problem::Problem(const SimulationSetup<3> &setup, Pml &&layer, Attenuation &&loss)
    : Problem(setup, std::move(layer), std::move(loss),
              checked(medium_of_regions(*layer.part, loss.materials_of(0), false,
                                        averaging_of(setup, loss)),
                      setup)) {}

Problem::Problem(const SimulationSetup<3> &setup, Pml &&layer, Attenuation &&loss, Medium &&medium)
    : pml(std::move(layer)), attenuation(std::move(loss)), materials(attenuation.materials_of(0)),
      averaging(averaging_of(setup, attenuation)), boundary(*pml.part, setup.boundaries, medium),
      space(pml.part, setup.method, std::move(medium), boundary.dirichlet,
            setup.precision == Precision::single_precision ? kernels<float>().lanes
                                                           : kernels<double>().lanes,
            setup.n_threads == 0 && n_ranks(pml.part->comm) > 1 ? 1 : thread_count(setup.n_threads),
            pml.stretching()),
      sponge(space, boundary.sponge, setup.boundaries.sponge_width,
             setup.boundaries.sponge_attenuation) {
  if (setup.operator_kind == OperatorKind::assembled && (has_memory() || space.medium.has_fluid()))
    reject("Solver/Operator: the assembled one has no perfectly matched layer, attenuation or "
           "fluid; take matrix-free");
}

template <typename Real>
std::shared_ptr<Operator<Real>> Problem::make_operator([[maybe_unused]] OperatorKind kind) const {
  if constexpr (std::is_same_v<Real, double>)
    if (kind == OperatorKind::assembled)
      return in_cell_bases<Real>(space, make_assembled_operator(space));
  return in_cell_bases<Real>(space, make_matrix_free_operator<Real>(space));
}

template <typename Real>
std::shared_ptr<OperatorWithMemory<Real>> Problem::make_operator_with_memory() const {
  FurtherMedia media;
  for (std::size_t field = 1; field < attenuation.n_fields(); ++field)
    media.push_back(
        medium_of_regions(space.part, attenuation.materials_of(field), false, averaging));
  return internal::make_operator_with_memory<Real>(space, media);
}

template std::shared_ptr<Operator<double>> Problem::make_operator(OperatorKind) const;
template std::shared_ptr<Operator<float>> Problem::make_operator(OperatorKind) const;
template std::shared_ptr<OperatorWithMemory<double>> Problem::make_operator_with_memory() const;
template std::shared_ptr<OperatorWithMemory<float>> Problem::make_operator_with_memory() const;

} // namespace tetwave::internal
