#include "studies/planner.h"

#include "base/parallel.h"
#include "operators/step_levels.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/boundaries/pml.h"
#include "simulation/checks/round_off.h"
#include "simulation/planning/fineness.h"
#include "simulation/setup/footprint.h"
#include "simulation/setup/regions.h"
#include "simulation/setup/survey.h"
#include "space/point_fits.h"
#include "studies/time_choice.h"
#include "waves/probes/receivers.h"
#include "waves/scheme.h"

#include <tetwave/simulation/simulation.h>

namespace tetwave::internal {

namespace {

/// The error of the steps may be this share of the tolerance, and that of single precision half of
/// it.
constexpr double share_of_steps = 0.2;

/// The least resolution of three digits at which `misfit`, which falls, is within the aim.
double least_resolution(const std::function<double(double)> &misfit, double aim) {
  double low = 1;
  double high = 1000;
  while (high > 1.002 * low)
    (misfit(std::sqrt(low * high)) > aim ? low : high) = std::sqrt(low * high);
  return std::ceil(100 * high) / 100;
}

double seconds_of_fits(const SimulationSetup<3> &setup, const Method<3> &method) {
  double count = 0;
  for (const std::size_t n : {setup.sources.size(), setup.receivers.size()})
    count += n <= PointFits::max_points ? static_cast<double>(n) : 0;
  return count * 3e-9 * method.n_dofs_per_cell() *
         std::pow(n_polynomials(2 * method.degree() + 3), 2);
}

/// With what a perfectly matched layer costs.
double weighted_cells(const MeshPart &part, const Medium &medium, const SimulationSetup<3> &setup) {
  const auto n_faces = static_cast<double>(BoundaryMap(part, setup.boundaries, medium).pml.size());
  return part.n_global + cells_for_open_face(setup.method) * setup.boundaries.pml_refinement *
                             sum_over(part.comm, n_faces);
}

/// By region of a mesh that this rank has whole, the area of the faces that get such a layer.
std::vector<double> areas_with_layer(const MeshPart &part, const SimulationSetup<3> &setup) {
  std::vector<double> areas(part.cell_tags.of_region.size());
  for (const std::uint32_t side : pml_faces(part, setup))
    areas[part.cell_regions[side / 4]] += part.cell(side / 4).area_vector(side % 4).norm();
  return areas;
}

/// The greatest 1 / Q, from a sample of the cells.
double greatest_loss(const MeshPart &part, const SimulationSetup<3> &setup) {
  const std::vector<MaterialRegion<3>> regions =
      materials_by_region(part.cell_tags, setup.materials);
  double loss = 0;
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned; ++cell)
      if (const MaterialRegion<3> &region = regions[part.cell_regions[cell]];
          region.quality &&
          (!region.varies || part.global_cells[cell] % (part.n_global / 4000 + 1) == 0)) {
        const Quality quality = region.quality(to_coordinates(part.cell(cell).centre()));
        loss =
            std::max({loss, quality.p > 0 ? 1 / quality.p : 0, quality.s > 0 ? 1 / quality.s : 0});
      }
  });
  return max_over(part.comm, loss);
}

/// Refuses a mistaken end time before any mesh is made for it.
void require_few_steps(double end_time, double longest_step) {
  if (end_time / longest_step > Simulation<3>::max_steps)
    reject("Time/End time: {:g} takes over {:.3g} steps, more than the limit of {}", end_time,
           end_time / longest_step, Simulation<3>::max_steps);
}

bool any_varies(const SimulationSetup<3> &setup) {
  return std::any_of(setup.materials.begin(), setup.materials.end(),
                     [](const MaterialRegion<3> &region) { return region.varies; });
}

} // namespace

void require_plannable(const Request &request, const SimulationSetup<3> &setup) {
  if (!(request.tolerance >= 1e-6 && request.tolerance <= 0.2))
    reject("the tolerance must be from 1e-6 to 0.2, but is {}", request.tolerance);
  require_positive("Time/End time", setup.time.end_time);
  if (has_given_fields(setup))
    reject("the error is predicted for waves from sources, but not from initial conditions or "
           "other given fields");
  if (!radiates(setup.sources))
    reject("the wavelength comes from the sources, and there is none that radiates; set "
           "Source/Position");
}

Planner::Planner(const Case<3> &problem, const Request &request)
    : problem(problem), request(request), given(problem.setup()) {
  const CaseData &data = problem.data();
  const SimulationSetup<3> &setup = data.setup;
  const Request::Kept &kept = request.kept;
  given.refinement = request.refinement.value_or(1);
  if (!kept.attenuation_error)
    given.q_error = std::clamp(request.tolerance, 1e-4, 0.02);
  if (!kept.profile_error)
    given.profile_error = std::clamp(request.tolerance / 100, 1e-8, 1e-4);
  // Samples place a jump to the power -2/3 of their number.
  if (!kept.material_samples && any_varies(setup) &&
      (!kept.method || setup.method.is_mass_lumped()))
    given.material_samples =
        100 * static_cast<unsigned>(std::clamp(0.5 / std::sqrt(request.tolerance), 3.0, 50.0));
  if (has_given_fields(setup) || !radiates(setup.sources))
    return;

  // A field is wanted everywhere, and not only at the receivers.
  if (!kept.pml_reflection && !request.needs_field && asks_for_pml(setup.boundaries))
    given.pml_reflection = std::clamp(request.tolerance / 5, 1e-6, 0.02);

  const Survey survey(setup);
  require_few_steps(setup.time.end_time, 1 / survey.frequency);
  const auto find_paths = [&](const SimulationMesh<3> &mesh) {
    paths.emplace(mesh.data(), medium_of_regions(mesh.data(), setup.materials), setup, survey);
    decay = pi * dominant_share * survey.frequency * paths->slow_time *
            greatest_loss(mesh.data(), setup);
  };
  if (data.mesh) {
    find_paths(*data.mesh);
    return;
  }
  const AnyBox &box = *data.box;
  const auto bricks =
      bricks_in(box, 10, std::max<unsigned>(10, box.interfaces.size() + 1), MPI_COMM_SELF);
  find_paths(bricks);
  if (!data.follows_waves())
    return;
  waves = std::make_shared<const WaveSizes>(Layers(box), setup);
  open_areas = areas_with_layer(bricks.data(), setup);
  given.follow_jumps = request.follow_jumps.value_or(any_varies(setup));
  given.focus =
      request.focus.value_or(!request.needs_field && !survey.has_plane_wave &&
                             !setup.receivers.empty() && box.periodic == std::array<bool, 3>{});
}

double Planner::estimate(const MisfitModel &model, const Fineness &fineness,
                         Resolution<3> &resolution) const {
  const SimulationSetup<3> &setup = problem.setup();
  const TimeChoice choice{request.kept, request.needs_field, false,
                          model.step(fineness, setup.time)};
  resolution.time = choice(setup, model.method, [&](const TimeSettings &time) {
    return model.in_time(fineness, time) < share_of_steps * request.tolerance;
  });
  return model.misfit(fineness, resolution.fit_points, resolution.time);
}

Resolution<3> Planner::cheapest(
    double aim,
    const std::function<std::pair<Fineness, double>(const MisfitModel &, Resolution<3> &)> &rate)
    const {
  const SimulationSetup<3> &setup = problem.setup();
  const unsigned dim = dimension_of(setup);
  Resolution<3> best;
  std::pair best_rank{std::numeric_limits<double>::infinity(), 0.0};
  for (const Method<3> &method :
       request.kept.method ? std::vector{setup.method}
                           : std::vector{cheapest_element(2, dim), cheapest_element(3, dim),
                                         cheapest_element(4, dim)}) {
    const MisfitModel model(method, *paths);
    for (const bool fits : request.kept.fit_points || dim == 2 ? std::vector{setup.fit_points}
                                                               : std::vector{false, true}) {
      Resolution<3> own = given;
      own.method = method;
      own.fit_points = fits;
      const auto [fineness, updates] = rate(model, own);
      const double misfit = estimate(model, fineness, own);
      const LaxWendroff scheme = time_scheme(method, own.time.order);
      constexpr double applications_in_set_up = 40;
      const double cost =
          seconds_per_cell(method, paths->n_components) * updates *
              (scheme.n_stages() / scheme.max_step(4) +
               applications_in_set_up * model.step(fineness, own.time) / setup.time.end_time) +
          (fits ? seconds_of_fits(setup, method) : 0);
      // At about the same cost, fitted points are the safer choice.
      if (const std::pair rank{std::max(misfit, aim), cost * (fits ? 0.9 : 1)}; rank < best_rank)
        std::tie(best, best_rank) = std::tie(own, rank);
    }
  }
  return best;
}

Resolution<3> Planner::guess_on_lattice(double aim) const {
  const double end_time = problem.setup().time.end_time;
  const bool focus = given.focus;
  const double refinement = given.refinement;
  const auto layout_for = [&](double resolution) {
    return LatticeLayout(waves->layers,
                         WaveSizes::cell_sizes(waves, refinement * resolution, focus));
  };
  const auto uniform = [&](double resolution) {
    return Fineness{resolution, resolution, resolution, focus}.times(refinement);
  };
  Resolution<3> found = cheapest(aim, [&](const MisfitModel &model, Resolution<3> &own) {
    const auto misfit = [&](double resolution) {
      return estimate(model, uniform(resolution), own);
    };
    // A step that is given may miss the tolerance on any mesh.
    const double reachable = std::max(aim, given.time.step > 0 ? 1.5 * misfit(1000) : 0);
    const double resolution = own.elements_per_wavelength =
        request.elements_per_wavelength ? *request.elements_per_wavelength
                                        : least_resolution(misfit, reachable);
    return std::pair{uniform(resolution), updates_on_lattice(*waves, layout_for(resolution),
                                                             open_areas, model.method, end_time)};
  });

  // A lattice that was asked for less may still do, since few of its layers are at their limit.
  const MisfitModel model(found.method, *paths);
  const double safe = found.elements_per_wavelength;
  double least_updates = std::numeric_limits<double>::infinity();
  for (unsigned k = 0; k < 12 && waves->layers.size() > 1 && !waves->layers.pinches() &&
                       !request.elements_per_wavelength;
       ++k) {
    Resolution<3> tried = found;
    tried.elements_per_wavelength = std::round(100 * safe * (1 - 0.025 * k)) / 100;
    const LatticeLayout layout = layout_for(tried.elements_per_wavelength);
    const double misfit = estimate(
        model, fineness_of(*waves, layout, *paths, uniform(tried.elements_per_wavelength)), tried);
    if (const double updates =
            updates_on_lattice(*waves, layout, open_areas, found.method, end_time);
        k == 0 || (misfit <= aim && updates < least_updates))
      std::tie(found, least_updates) = std::tie(tried, updates);
  }
  if (found.follow_jumps && !request.follow_jumps)
    found.follow_jumps = problem.data().layers(found).size() > waves->layers.size();
  return found;
}

Resolution<3> Planner::guess_on_mesh(double aim) const {
  Resolution<3> leanest = given;
  leanest.method =
      request.kept.method ? given.method : cheapest_element(2, dimension_of(given.method));
  const Rung plain = take(leanest);
  return cheapest(aim, [&](const MisfitModel &model, Resolution<3> & /*own*/) {
    return std::pair{plain.fineness, static_cast<double>(plain.made.mesh.n_cells()) *
                                         problem.setup().time.end_time /
                                         model.step(plain.fineness, {1, 0, 1, 2})};
  });
}

Rung Planner::guess(double aim) const {
  if (!waves)
    return complete(guess_on_mesh(aim), request.kept);
  const Resolution<3> found = guess_on_lattice(aim);
  const double fine = found.elements_per_wavelength * found.refinement;
  require_few_steps(problem.setup().time.end_time,
                    3 * MisfitModel(found.method, *paths)
                            .step(Fineness{fine, fine, fine, found.focus}, found.time));
  return in_context(fmt::format("with {} elements per wavelength at the frequency {:.3g}",
                                found.elements_per_wavelength, paths->frequency),
                    [&] { return complete(found, request.kept); });
}

Rung Planner::take(const Resolution<3> &resolution) const {
  Rung rung{resolution, problem.discretize(resolution)};
  const MeshPart &part = rung.made.mesh.data();
  const SimulationSetup<3> &setup = rung.made.setup;
  locate_sources(part, setup.sources);
  locate(part, positions_of(setup.receivers),
         [&](std::size_t k) { return describe_receiver(setup.receivers, k); });
  rung.fineness = paths ? fineness_of(part, medium_of_regions(part, setup.materials), Survey(setup))
                        : Fineness{side_of(part.n_global, part.dim)};
  rung.fineness.is_focused = resolution.focus;
  measure(rung);
  return rung;
}

void Planner::measure(Rung &rung) const {
  const MeshPart &part = rung.made.mesh.data();
  const SimulationSetup<3> &setup = rung.made.setup;
  const Medium medium = medium_of_regions(part, setup.materials);
  if (paths)
    rung.estimate =
        MisfitModel(setup.method, *paths).misfit(rung.fineness, setup.fit_points, setup.time);
  const std::vector<double> stiffnesses = cell_stiffnesses(part, medium);
  const double leap_frog_step =
      courant_number(setup.method) /
      std::sqrt(max_over(part.comm, *std::max_element(stiffnesses.begin(), stiffnesses.end())));
  const LaxWendroff scheme = time_scheme(setup.method, setup.time.order);
  const double step = setup.time.step > 0 ? setup.time.step : leap_frog_step * scheme.max_step(4);
  rung.work = weighted_cells(part, medium, setup) *
              seconds_per_cell(setup.method, medium.n_components()) * scheme.n_stages() *
              setup.time.end_time / step * (setup.precision == Precision::single_precision ? 1 : 2);
}

TimeSettings Planner::time_scheme_for(const Rung &rung, const Request::Kept &kept,
                                      double allowed) const {
  const MeshPart &part = rung.made.mesh.data();
  const SimulationSetup<3> &setup = rung.made.setup;
  TimeChoice choice{kept, request.needs_field};
  choice.gains_locally = (setup.time.local_steps || !kept.local_steps) &&
                         local_steps_pay(part, medium_of_regions(part, setup.materials), setup);
  if (!paths) // and so the wavelength is not known
    return choice(setup, setup.method, [&](const TimeSettings &time) {
      return time.order >= 4 || setup.method.degree() == 1;
    });
  const MisfitModel model(setup.method, *paths);
  choice.rough_step = model.step(rung.fineness, setup.time);
  return choice(setup, setup.method, [&](const TimeSettings &time) {
    return model.in_time(rung.fineness, time) < allowed;
  });
}

Rung Planner::complete(Resolution<3> resolution, const Request::Kept &kept) const {
  if (!kept.precision)
    resolution.precision = Precision::single_precision;
  if (!kept.correct_traces)
    resolution.time.correct_traces = false;
  Rung rung = take(resolution);
  const MeshPart &part = rung.made.mesh.data();
  const SimulationSetup<3> &setup = rung.made.setup;
  // Where the mesh is finer than the tolerance seems to need, that was measured, and the steps
  // follow.
  rung.resolution.time = time_scheme_for(
      rung, kept,
      share_of_steps *
          (paths ? std::min(request.tolerance, 4 * error_in_space(rung, setup.method)) : 0));
  if (!kept.precision && !(paths && paths->suits_single_precision &&
                           setup.operator_kind == OperatorKind::matrix_free &&
                           RoundOff(part, medium_of_regions(part, setup.materials), setup).misfit <
                               share_of_steps / 2 * request.tolerance))
    rung.resolution.precision = Precision::double_precision;
  apply_resolution(rung.resolution, problem.setup(), rung.made.setup);
  measure(rung);
  return rung;
}

double Planner::error_in_space(const Rung &rung, const Method<3> &method, double refinement) const {
  return MisfitModel(method, *paths)
      .in_space(rung.fineness.times(refinement), rung.resolution.fit_points);
}

double Planner::ratio(const Rung &coarse, const Rung &fine) const {
  const Fineness &low = coarse.fineness;
  const Fineness &high = fine.fineness;
  const double of_cells =
      std::sqrt(high.bulk / low.bulk *
                std::sqrt(high.at_sources / low.at_sources * high.at_receivers / low.at_receivers));
  const Method<3> &own = coarse.resolution.method;
  const Method<3> &other = fine.resolution.method;
  if (own.name() == other.name())
    return of_cells;
  // A higher degree gains at least what its further nodes would.
  const double of_nodes = std::pow((other.degree() + 0.5) / (own.degree() + 0.5), 1.2);
  if (!paths || other.degree() <= own.degree())
    return of_cells * of_nodes;
  double gain = of_nodes;
  for (const double wanted = error_in_space(coarse, other);
       gain < 4 && error_in_space(coarse, own, gain) > wanted;)
    gain *= 1.03;
  return of_cells * gain;
}

void Planner::require_room(const Rung &rung) const {
  const MeshPart &part = rung.made.mesh.data();
  const Medium medium = medium_of_regions(part, rung.made.setup.materials);
  require_memory(rung.made.setup, medium.n_components(),
                 weighted_cells(part, medium, rung.made.setup), part.comm);
}

} // namespace tetwave::internal
