#include "base/parallel.h"
#include "mesh/lattice_layout.h"
#include "mesh/splitting.h"
#include "simulation/planning/wave_sizes.h"
#include "simulation/setup/footprint.h"
#include "simulation/setup/quality.h"
#include "simulation/setup/regions.h"
#include "simulation/setup/survey.h"
#include "space/gather.h"
#include "space/joining.h"
#include "space/partition.h"
#include "studies/case_data.h"
#include "studies/jumps.h"
#include "studies/surface_points.h"

namespace tetwave {

using namespace internal;

namespace {

/// Refuses a mesh with so many cells before it is made.
using MemoryCheck = std::function<void(double n_cells)>;

SimulationMesh<3> split_mesh(const SimulationMesh<3> &mesh, double refinement,
                             const MemoryCheck &require_room) {
  const MeshPart &part = mesh.data();
  if (refinement != std::round(refinement))
    reject("Mesh/Refinement: a given mesh takes only whole numbers, but not {}", refinement);
  require_room(part.n_global * std::pow(refinement, part.dim));
  if (refinement == 1)
    return mesh;
  const TetMesh whole = whole_mesh(part);
  const auto make = [&] { return split_cells(whole, static_cast<unsigned>(refinement)); };
  return SimulationMesh<3>(distribute_mesh(make, part.periodic, part.comm));
}

SimulationMesh<3> refined_bricks(const CaseData &problem, double refinement,
                                 const MemoryCheck &require_room) {
  const AnyBox &box = *problem.box;
  const Eigen::Array3d counts =
      (refinement * Eigen::Array3<unsigned>(problem.subdivisions->data()).cast<double>()).ceil();
  require_room(simplices_in_cube(box.dim) * counts.max(1).prod());
  std::array<unsigned, 3> whole{};
  Eigen::Map<Eigen::Array3<unsigned>>(whole.data()) = counts.cast<unsigned>();
  if (refinement < 1)
    whole[box.dim - 1] = std::max<unsigned>(whole[box.dim - 1], box.interfaces.size() + 1);
  const auto make = [&] {
    return box.interfaces.empty() && !box.topography
               ? make_box(to_vec3(box.lower), to_vec3(box.upper), whole, box.dim)
               : make_bricks(Layers(box), whole);
  };
  return SimulationMesh<3>(distribute_mesh(make, box.periodic, problem.comm));
}

SimulationMesh<3> refined_lattice(const CaseData &problem, const Resolution<3> &resolution,
                                  const MemoryCheck &require_room) {
  const SimulationSetup<3> &setup = problem.setup;
  if (resolution.focus && problem.follows_waves() && (has_given_fields(setup)))
    reject("Mesh/Focus follows waves from sources, but not from initial conditions or other given "
           "fields");
  const double refinement = resolution.refinement;
  const Layers layers = problem.layers(resolution);
  // Runs of different refinement differ in their focus too.
  const auto waves = problem.sizes ? nullptr : std::make_shared<const WaveSizes>(layers, setup);
  CellSizes<3> sizes = problem.sizes
                           ? *problem.sizes
                           : WaveSizes::cell_sizes(waves, resolution.elements_per_wavelength,
                                                   resolution.focus, std::pow(refinement, 0.15));
  if (sizes.at)
    sizes.at = [at = sizes.at, refinement](const Coordinates<3> &x, unsigned tag) {
      return at(x, tag) / refinement;
    };
  sizes.deviation =
      std::min(sizes.deviation / (refinement * refinement), std::max(sizes.deviation, 0.1));
  require_room(std::max(LatticeLayout(layers, sizes).n_cells,
                        problem.sizes ? least_cell_count(layers, sizes) : 0));
  MeshPart part = distribute_lattice(layers, sizes, problem.comm);
  if (const std::optional<std::string> note =
          waves ? waves->describe_nearest_pair(setup.sources) : std::nullopt)
    part.notes.push_back(*note);
  return SimulationMesh<3>(std::move(part));
}

} // namespace

SimulationMesh<3> internal::bricks_in(const AnyBox &box, unsigned n_across, unsigned n_up,
                                      MPI_Comm comm) {
  const std::array counts{n_across, box.dim == 3 ? n_across : n_up, box.dim == 3 ? n_up : 0};
  return SimulationMesh<3>(
      distribute_mesh([&] { return make_bricks(Layers(box), counts); }, box.periodic, comm));
}

Layers CaseData::layers(const Resolution<3> &resolution) const {
  if (!resolution.follow_jumps || !follows_waves())
    return Layers(*box);
  require_positive("Mesh/Elements per wavelength", resolution.elements_per_wavelength);
  return Layers(*box, flat_jumps(Layers(*box), setup, resolution.elements_per_wavelength));
}

void internal::apply_resolution(const Resolution<3> &resolution, const SimulationSetup<3> &of_case,
                                SimulationSetup<3> &setup) {
  setup.method = resolution.method;
  setup.time = resolution.time;
  setup.time.end_time = of_case.time.end_time;
  setup.precision = resolution.precision;
  setup.fit_points = resolution.fit_points;
  setup.material_samples = resolution.material_samples;
  setup.profile_error = resolution.profile_error;
  setup.boundaries.pml_refinement = resolution.pml_refinement;
  setup.boundaries.pml_reflection = resolution.pml_reflection;
  setup.attenuation = of_case.attenuation;
  setup.attenuation.error = resolution.q_error;
  if (resolution.q_band != std::array<double, 2>{} &&
      resolution.q_band != of_case.attenuation.band) {
    setup.attenuation.band = resolution.q_band;
    if (const double own_end = band_of_q(of_case)[1];
        setup.attenuation.reference_frequency == 0 && resolution.q_band[1] != own_end)
      setup.attenuation.reference_frequency = dominant_share * own_end;
  }
}

template <int dim>
Resolution<dim>::Resolution(const SimulationSetup<dim> &setup)
    : method(setup.method), time(setup.time), precision(setup.precision),
      fit_points(setup.fit_points), material_samples(setup.material_samples),
      profile_error(setup.profile_error), pml_refinement(setup.boundaries.pml_refinement),
      q_error(setup.attenuation.error), q_band(setup.attenuation.band),
      pml_reflection(setup.boundaries.pml_reflection) {}

template <int dim>
Case<dim>::Case(const CaseData &data) {
  CaseData own = data;
  if constexpr (dim == 2)
    own.plane_setup = std::make_shared<const SimulationSetup<2>>(with_dimension<2>(own.setup));
  shared = std::make_shared<const CaseData>(std::move(own));
}

template <int dim>
Case<dim>::Case(const LayeredBox<dim> &box, const SimulationSetup<dim> &setup, MPI_Comm comm)
    : Case(CaseData{with_dimension<3>(setup), comm, box}) {}

template <int dim>
Case<dim>::Case(const LayeredBox<dim> &box, const CellSizes<dim> &sizes,
                const SimulationSetup<dim> &setup, MPI_Comm comm)
    : Case(CaseData{with_dimension<3>(setup), comm, box, with_dimension<3>(sizes)}) {}

template <int dim>
Case<dim>::Case(const LayeredBox<dim> &box, const std::array<unsigned, dim> &subdivisions,
                const SimulationSetup<dim> &setup, MPI_Comm comm)
    : Case(CaseData{with_dimension<3>(setup), comm, box, {}, counts_in_space<dim>(subdivisions)}) {}

template <int dim>
Case<dim>::Case(const SimulationMesh<dim> &mesh, const SimulationSetup<dim> &setup)
    : Case(CaseData{
          with_dimension<3>(setup), mesh.data().comm, {}, {}, {}, with_dimension<3>(mesh)}) {}

template <int dim>
Case<dim> Case<dim>::with_placement(Placement placement) const {
  CaseData changed = *shared;
  if constexpr (dim == 3)
    changed.placement = std::move(placement);
  else
    changed.placement =
        !placement ? Case<3>::Placement()
                   : [placement](const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup) {
                       const Points<2> points =
                           placement(with_dimension<2>(mesh), with_dimension<2>(setup));
                       return Points<3>{with_dimension<3>(points.sources),
                                        with_dimension<3>(points.receivers), points.shots};
                     };
  return Case(changed);
}

template <int dim>
const SimulationSetup<dim> &Case<dim>::setup() const {
  if constexpr (dim == 3)
    return shared->setup;
  else
    return *shared->plane_setup;
}

template <int dim>
Discretization<dim> Case<dim>::discretize(const Resolution<dim> &resolution) const {
  const Resolution<3> in_space = with_dimension<3>(resolution);
  const SerialBlas serial;
  const CaseData &problem = *shared;
  if (!(in_space.refinement >= 0.25 && in_space.refinement <= 64))
    reject("Mesh/Refinement must be from 0.25 to 64, but is {}", in_space.refinement);
  SimulationSetup<3> setup = problem.setup;
  apply_resolution(in_space, problem.setup, setup);
  const auto components_on = [&](const MeshPart &part) {
    return medium_of_regions(part, setup.materials).n_components();
  };
  const auto components_in = [&](const Layers &layers) {
    return materials_by_region(layers.empty_mesh().cell_tags, setup.materials)[0]
        .at(to_coordinates(layers.point(0, Vec3::Constant(0.5))))
        .n_components();
  };
  const unsigned n_components =
      problem.mesh ? components_on(problem.mesh->data()) : components_in(Layers(*problem.box));
  const MemoryCheck require_room = [&](double n_cells) {
    require_memory(setup, n_components, n_cells, problem.comm);
  };
  const SimulationMesh<3> mesh =
      problem.mesh           ? split_mesh(*problem.mesh, in_space.refinement, require_room)
      : problem.subdivisions ? refined_bricks(problem, in_space.refinement, require_room)
                             : refined_lattice(problem, in_space, require_room);
  return with_dimension<dim>(problem.on_mesh(mesh, in_space));
}

Discretization<3> CaseData::on_mesh(const SimulationMesh<3> &cells,
                                    const Resolution<3> &resolution) const {
  Discretization<3> made{cells, setup};
  apply_resolution(resolution, setup, made.setup);
  if (placement) {
    Points<3> points = placement(cells, made.setup);
    made.setup.sources = std::move(points.sources);
    made.setup.receivers = std::move(points.receivers);
    made.shots = std::move(points.shots);
  }
  if (box && !Layers(*box).is_flat)
    made.notes = keep_points_in_their_layers(layers(resolution), cells.data(), made.setup);
  return made;
}

template <int dim>
Traces run(const Case<dim> &problem, const Resolution<dim> &resolution, const Progress &progress) {
  const Discretization<3> made = with_dimension<3>(problem.discretize(resolution));
  Simulation<3> simulation(made.mesh, made.setup, progress);
  run_to_end(simulation, progress);
  return simulation.traces();
}

void internal::run_to_end(Simulation<3> &simulation, const Progress &progress) {
  while (simulation.n_steps_done() < simulation.n_steps()) {
    simulation.advance(simulation.n_steps() / 100 + 1);
    if (progress)
      progress("stepping", static_cast<double>(simulation.n_steps_done()) /
                               static_cast<double>(simulation.n_steps()));
  }
}

template struct Resolution<2>;
template class Case<2>;
template Traces run(const Case<2> &, const Resolution<2> &, const Progress &);
template struct Resolution<3>;
template class Case<3>;
template Traces run(const Case<3> &, const Resolution<3> &, const Progress &);

} // namespace tetwave
