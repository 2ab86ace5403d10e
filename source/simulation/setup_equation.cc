#include "simulation/setup_equation.h"

#include "base/errors.h"
#include "base/parallel.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/setup/quality.h"
#include "simulation/setup/regions.h"

namespace tetwave::internal {

namespace {

Averaging averaging_of(const SimulationSetup<3> &setup) {
  const unsigned count = setup.material_samples;
  if (count != 0 && (count < 100 || count > 100'000))
    reject("Solver/Material samples must be 0, or from 100 to 100000, but is {}", count);
  if (count != 0 && !setup.method.is_mass_lumped())
    reject("Solver/Material samples: SIPDG takes the material at points; take a mass-lumped "
           "Method, such as ML3n32");
  return {count, setup.method.degree()};
}

/// Whether both are fitted to the same losses and frequencies, however they are fitted.
bool serve_alike(const Relaxation *own, const Relaxation *other) {
  if (own == nullptr || other == nullptr)
    return own == other;
  const auto aims = [](const Relaxation &fit) {
    return Eigen::Array<double, 5, 1>{fit.band[0], fit.band[1], fit.reference_frequency,
                                      fit.losses.front(), fit.losses.back()};
  };
  return ((aims(*own) - aims(*other)).abs() <= 1e-9 * aims(*own)).all();
}

void require_supported(const Medium &medium, const MeshPart &part,
                       const SimulationSetup<3> &setup) {
  if (medium.has_fluid() && (setup.source_field || setup.boundary_values))
    reject("Source/Field and Boundary/Values take no fluid in an elastic model");
  if (medium.has_fluid() && !setup.method.is_mass_lumped())
    reject("Method: SIPDG takes no fluid in an elastic model; take a mass-lumped element, such as "
           "ML3n32");
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned && medium.n_components() == 1; ++cell)
      if (!is_isotropic(medium.at(cell), part.dim))
        reject(
            "the material of cell {} is neither acoustic nor elastic; only WaveOperator takes an "
            "anisotropic scalar law",
            part.cell_numbers[cell]);
  });
}

} // namespace

MechanismChoice stored_mechanisms(const Mechanisms &stored) {
  return [stored](const Mechanisms &own) {
    if (!serve_alike(own.of_solids.get(), stored.of_solids.get()) ||
        !serve_alike(own.of_fluids.get(), stored.of_fluids.get()))
      reject("the checkpoint is of a run with another attenuation or perfectly matched layer");
    return stored;
  };
}

Equation equation_of(const LayeredMesh &mesh, const SimulationSetup<3> &setup,
                     const MechanismChoice &choose) {
  const MeshPart &part = *mesh.part;
  Materials materials =
      materials_of_regions(part.cell_tags, continued_into(mesh.layer, setup.materials));
  materials.averaging = averaging_of(setup);
  Equation equation{
      nullptr, Attenuation(part, materials, setup.method, [&] { return attenuation_of(setup); }),
      mesh.layer, &setup.sources};
  if (choose)
    equation.attenuation.mechanisms = choose(equation.attenuation.mechanisms);
  Medium medium = equation.attenuation.medium(part);
  require_supported(medium, part, setup);
  BoundaryMap boundary(part, setup.boundaries, medium);
  equation.model = std::make_shared<const Model>(
      mesh.part, setup.method, std::move(medium), boundary.dirichlet, lanes_for(setup.precision),
      setup.n_threads == 0 && n_ranks(part.comm) > 1 ? 1 : thread_count(setup.n_threads),
      mesh.layer.stretching(part));
  equation.absorbing = boundary.absorbing;
  for (const BoundaryKind &kind : boundary_kinds())
    if (const Sides &faces = boundary.by_kind[kind.boundary];
        kind.add_terms != nullptr && any_of_ranks(part.comm, !faces.empty()))
      kind.add_terms(faces, setup.boundaries, equation);

  if (const Model &model = *equation.model; setup.operator_kind == OperatorKind::assembled) {
    if (equation.has_memory() || model.has_fluid)
      reject("Solver/Operator: the assembled one has no perfectly matched layer, attenuation or "
             "fluid; take matrix-free");
    equation.stiffness = in_cell_bases<double>(model, make_assembled_operator(model));
  }
  return equation;
}

StepRequest step_request_of(const SimulationSetup<3> &setup) {
  const TimeSettings &time = setup.time;
  return {setup.precision, time.order, time.local_steps, time.step,
          time.quick_limit ? time.end_time : 0};
}

} // namespace tetwave::internal
