#include <tetwave/simulation/planning.h>

#include "base/parallel.h"
#include "base/text.h"
#include "operators/step_levels.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/correction.h"
#include "simulation/footprint.h"
#include "simulation/media/regions.h"
#include "simulation/planning/resolutions.h"
#include "simulation/receivers/trace_columns.h"
#include "simulation/stepper.h"
#include "space/point_fits.h"

namespace tetwave {

using namespace internal;

namespace {

/// One way to run a set-up.
struct Option {
  Method<3> method;
  TimeSettings time;
  bool fit_points;
  Resolutions resolutions;
  double misfit = 0;
  double cost = std::numeric_limits<double>::infinity();
};

/// At order 4, which is the one chosen with them.
bool local_steps_pay(const MeshPart &part, const Medium &medium, const Method<3> &method,
                     const Boundaries &boundaries) {
  std::vector<bool> at_layer(part.cells.size());
  for (const std::uint32_t side : BoundaryMap(part, boundaries, medium).pml)
    at_layer[side / 4] = true;
  const std::vector<double> stiffnesses = cell_stiffnesses(part, medium);
  return !StepLevels(part, stiffnesses, method.is_mass_lumped(), 4,
                     least_threshold(part, medium, stiffnesses,
                                     [&](std::size_t cell) { return at_layer[cell]; }))
              .thresholds.empty();
}

/// The cheapest time scheme for which `is_accurate`, as far as the request allows. Each application
/// takes order 4 a 0.87th as far as leap-frog, and order 8 a 0.58th; order 6 is dearer still.
TimeSettings choose_time(const Request &request, const SimulationSetup<3> &setup,
                         const Method<3> &method, bool gains_locally, double rough_step,
                         const std::function<bool(const TimeSettings &)> &is_accurate) {
  const Request::Kept &kept = request.kept;
  TimeSettings time = setup.time;
  time.quick_limit = time.quick_limit || !kept.quick_limit;
  const bool is_local = gains_locally && (time.local_steps || !kept.local_steps);
  if (!kept.local_steps)
    time.local_steps = is_local && !time.correct_traces;
  // Poor cells may take many times as many steps as were reckoned.
  const bool may_correct =
      !request.needs_field && !setup.initial_value && !setup.initial_velocity && !is_local &&
      can_correct(10 * time.end_time / rough_step,
                  std::max<std::size_t>(3, trace_columns(setup.quantities, 3).size()) *
                      setup.receivers.size(),
                  setup.sources.size());
  for (const unsigned order : {2, 4, 8, 12}) {
    if (!kept.order)
      time.order = order;
    const bool is_leap_frog = time_scheme(method, time.order).order() == 2;
    if (!kept.correct_traces)
      time.correct_traces = is_leap_frog && may_correct;
    // Near its limit, an even number of stages makes the highest modes look slow.
    if (!kept.step_fraction && time.step == 0)
      time.step_fraction = !time.quick_limit ? 0.95 : is_leap_frog ? 0.99 : 0.97;
    if (time.correct_traces || is_accurate(time))
      break;
  }
  return time;
}

class Planner {
public:
  Planner(const Request &request, const SimulationSetup<3> &setup, const Survey &survey,
          const Paths &paths)
      : request(request), setup(setup), survey(survey), paths(paths) {}

  /// The cheapest that meets the tolerance, or else the most accurate. `resolve` sets the
  /// resolutions of an option, and returns its cells times its steps of leap-frog.
  Option best(bool gains_locally,
              const std::function<double(const MisfitModel &, Option &)> &resolve) const {
    std::optional<Option> found;
    for (const Method<3> &method : request.kept.method
                                       ? std::vector{setup.method}
                                       : std::vector<Method<3>>{"ML2n15", "ML3n32", "ML4n65"}) {
      const MisfitModel model(method, survey, paths);
      for (const bool fits :
           request.kept.fit_points ? std::vector{setup.fit_points} : std::vector{false, true}) {
        Option option{method, setup.time, fits, {}};
        const double updates = resolve(model, option);
        complete(model, gains_locally, option);
        const LaxWendroff scheme = time_scheme(method, option.time.order);
        constexpr double applications_in_set_up = 40;
        option.cost = seconds_per_cell(method, paths.n_components) * updates *
                          (scheme.n_stages() / scheme.max_step(4) +
                           applications_in_set_up * model.step(option.resolutions, option.time) /
                               setup.time.end_time) +
                      (fits ? seconds_of_fits(method) : 0);
        // At about the same cost, fitted points are the safer choice.
        const auto rank = [&](const Option &each) {
          return std::pair{std::max(each.misfit, request.tolerance),
                           each.cost * (each.fit_points ? 0.9 : 1)};
        };
        if (!found || rank(option) < rank(*found))
          found = option;
      }
    }
    return *found;
  }

  /// Sets the time scheme and the misfit.
  void complete(const MisfitModel &model, bool gains_locally, Option &option) const {
    const double in_space = model.in_space(option.resolutions, option.fit_points);
    option.time =
        choose_time(request, setup, option.method, gains_locally,
                    model.step(option.resolutions, setup.time), [&](const TimeSettings &time) {
                      return model.in_time(option.resolutions, time) < request.tolerance / 5;
                    });
    option.misfit = std::min(in_space + model.in_time(option.resolutions, option.time), 1.0);
  }

  Plan<3> plan(const SimulationMesh<3> &mesh, const Option &option) const {
    Plan<3> result{mesh, setup, 0, false, option.misfit};
    std::tie(result.setup.method, result.setup.time, result.setup.fit_points) =
        std::tie(option.method, option.time, option.fit_points);
    if (!request.kept.attenuation_error)
      result.setup.attenuation.error = std::clamp(request.tolerance, 1e-4, 0.02);
    const double round_off = 1e-5 + 1e-7 * 2 * pi * survey.frequency * survey.duration;
    if (!request.kept.precision)
      result.setup.precision = paths.suits_single_precision && round_off < request.tolerance / 10 &&
                                       setup.operator_kind == OperatorKind::matrix_free
                                   ? Precision::single_precision
                                   : Precision::double_precision;
    if (result.setup.precision == Precision::single_precision)
      result.misfit = std::max(result.misfit, round_off);
    if (result.misfit > request.tolerance)
      result.warnings.push_back(
          {"tolerance-not-met",
           fmt::format("{} on this mesh: the least misfit to expect is {}, with {}, which is over "
                       "the Tolerance of {}. Take smaller cells{}.",
                       request.kept.method ? "The Method does not suffice" : "No method suffices",
                       describe_share(result.misfit), option.method.name(),
                       describe_share(request.tolerance),
                       request.kept.method || request.kept.order || request.kept.precision ||
                               setup.time.step > 0
                           ? ", or leave more keys unset"
                           : "")});
    if (paths.hears_absorbing_face)
      result.warnings.push_back(
          {"absorbing-reflection",
           "A wave can come back from an absorbing face to a receiver by End time. Such faces "
           "reflect some percent of an oblique wave, "
           "which Tolerance does not cover. Move them away, or take a pml."});
    const auto is_gradient = [&](Quantity quantity) {
      return paths.n_components == 1
                 ? quantity != Quantity::field && quantity != Quantity::pressure
                 : quantity == Quantity::strain || quantity == Quantity::rotation;
    };
    if (std::any_of(setup.quantities.begin(), setup.quantities.end(), is_gradient))
      result.warnings.push_back(
          {"unplanned-quantity",
           "Receivers/Quantity takes gradients of the field, which may be several times less "
           "accurate "
           "than Tolerance says. Ask for a smaller one, and set Solver/Fit points."});
    return result;
  }

private:
  double seconds_of_fits(const Method<3> &method) const {
    double count = 0;
    for (const std::size_t n : {setup.sources.size(), setup.receivers.size()})
      count += n <= PointFits::max_points ? static_cast<double>(n) : 0;
    return count * 3e-9 * method.n_dofs_per_cell() *
           std::pow(n_polynomials(2 * method.degree() + 3), 2);
  }

  const Request &request;
  const SimulationSetup<3> &setup;
  const Survey &survey;
  const Paths &paths;
};

void require_plannable(const Request &request, const SimulationSetup<3> &setup) {
  if (!(request.tolerance >= 1e-6 && request.tolerance <= 0.2))
    reject("the tolerance must be from 1e-6 to 0.2, but is {}", request.tolerance);
  require_positive("Time/End time", setup.time.end_time);
  if (setup.initial_value || setup.initial_velocity)
    reject("the error is predicted for waves from sources, but not from initial conditions");
}

/// The least resolution of three digits at which `misfit`, which falls, is within the tolerance.
double least_resolution(const std::function<double(double)> &misfit, double tolerance) {
  double low = 1;
  double high = 1000;
  while (high > 1.002 * low)
    (misfit(std::sqrt(low * high)) > tolerance ? low : high) = std::sqrt(low * high);
  return std::ceil(100 * high) / 100;
}

} // namespace

template <int dim>
Plan<dim> plan_simulation(const Request &request, const LayeredBox<dim> &box,
                          const SimulationSetup<dim> &setup, MPI_Comm comm) {
  const SerialBlas serial;
  require_plannable(request, setup);
  const auto waves = std::make_shared<const WaveSizes>(box, setup);
  const SimulationMesh<dim> outline = SimulationMesh<dim>::bricks(
      box, {10, 10, std::max(10U, waves->layers.size())}, MPI_COMM_SELF);
  const Paths paths(outline.data(), medium_of_regions(outline.data(), setup.materials), setup,
                    waves->survey);
  const Planner planner(request, setup, waves->survey, paths);
  const bool focus = request.focus.value_or(!request.needs_field && !setup.receivers.empty() &&
                                            box.periodic == std::array<bool, dim>{});

  Option option = planner.best(false, [&](const MisfitModel &model, Option &own) {
    const auto misfit = [&](double resolution) {
      own.resolutions = {resolution, resolution, resolution, focus};
      planner.complete(model, false, own);
      return own.misfit;
    };
    // A step that is given may miss the tolerance on any mesh.
    const double reachable =
        std::max(request.tolerance, setup.time.step > 0 ? 1.5 * misfit(1000) : 0);
    const double resolution = request.elements_per_wavelength ? *request.elements_per_wavelength
                                                              : least_resolution(misfit, reachable);
    misfit(resolution);
    const LatticeLayout layout(waves->layers, WaveSizes::cell_sizes(waves, resolution, focus));
    return updates_on_lattice(*waves, layout, model.method, setup.time.end_time);
  });

  // A lattice that was asked for less may still do, since few of its layers are at their limit.
  const MisfitModel model(option.method, waves->survey, paths);
  const double safe = option.resolutions.bulk;
  double asked = safe;
  double least_updates = std::numeric_limits<double>::infinity();
  for (unsigned k = 0; k < 12 && waves->layers.size() > 1 && !request.elements_per_wavelength;
       ++k) {
    const double resolution = std::round(100 * safe * (1 - 0.025 * k)) / 100;
    const LatticeLayout layout(waves->layers, WaveSizes::cell_sizes(waves, resolution, focus));
    Option tried = option;
    tried.resolutions =
        resolutions_of(*waves, layout, paths, {resolution, resolution, resolution, focus});
    planner.complete(model, false, tried);
    if (const double updates =
            updates_on_lattice(*waves, layout, option.method, setup.time.end_time);
        k == 0 || (tried.misfit <= request.tolerance && updates < least_updates))
      std::tie(option, asked, least_updates) = std::tuple{tried, resolution, updates};
  }

  const CellSizes<dim> sizes = WaveSizes::cell_sizes(waves, asked, focus);
  in_context(fmt::format("with {} elements per wavelength at the frequency {:.3g}", asked,
                         waves->survey.frequency),
             [&] {
               require_memory(planner.plan(outline, option).setup, paths.n_components,
                              LatticeLayout(waves->layers, sizes).n_cells, comm);
             });
  const SimulationMesh<dim> mesh = SimulationMesh<dim>::lattice(box, sizes, comm);
  const bool gains = local_steps_pay(mesh.data(), medium_of_regions(mesh.data(), setup.materials),
                                     option.method, setup.boundaries);
  planner.complete(model, gains, option);
  Plan<dim> plan = planner.plan(mesh, option);
  std::tie(plan.elements_per_wavelength, plan.focus) = std::pair{asked, focus};
  return plan;
}

template <int dim>
Plan<dim> plan_simulation(const Request &request, const SimulationMesh<dim> &mesh,
                          const SimulationSetup<dim> &setup) {
  const SerialBlas serial;
  require_plannable(request, setup);
  const MeshPart &part = mesh.data();
  const Medium medium = medium_of_regions(part, setup.materials);
  const Survey survey(setup);
  const Paths paths(part, medium, setup, survey);
  const Planner planner(request, setup, survey, paths);
  const Resolutions resolutions = resolutions_of(part, medium, survey);
  return planner.plan(
      mesh,
      planner.best(
          local_steps_pay(part, medium, setup.method, setup.boundaries),
          [&](const MisfitModel &model, Option &own) {
            own.resolutions = resolutions;
            return part.n_global * setup.time.end_time / model.step(resolutions, {1, 0, 1, 2});
          }));
}

template <int dim>
TimeSettings cheapest_time_scheme(const Request &request, const SimulationMesh<dim> &mesh,
                                  const SimulationSetup<dim> &setup) {
  const SerialBlas serial;
  const MeshPart &part = mesh.data();
  const Medium medium = medium_of_regions(part, setup.materials);
  const bool gains = (setup.time.local_steps || !request.kept.local_steps) &&
                     local_steps_pay(part, medium, setup.method, setup.boundaries);
  const bool radiates =
      std::any_of(setup.sources.begin(), setup.sources.end(), [](const Source<dim> &source) {
        return Spectrum(source.wavelet).highest_frequency() > 0;
      });
  if (!radiates) // and so the wavelength is not known
    return choose_time(request, setup, setup.method, gains, 0, [&](const TimeSettings &time) {
      return time.order >= 4 || setup.method.degree() == 1;
    });
  const Survey survey(setup);
  const Paths paths(part, medium, setup, survey);
  const MisfitModel model(setup.method, survey, paths);
  const Resolutions resolutions = resolutions_of(part, medium, survey);
  return choose_time(request, setup, setup.method, gains, model.step(resolutions, setup.time),
                     [&](const TimeSettings &time) {
                       return model.in_time(resolutions, time) <
                              model.in_space(resolutions, true) / 5;
                     });
}

template Plan<3> plan_simulation(const Request &, const LayeredBox<3> &, const SimulationSetup<3> &,
                                 MPI_Comm);
template Plan<3> plan_simulation(const Request &, const SimulationMesh<3> &,
                                 const SimulationSetup<3> &);
template TimeSettings cheapest_time_scheme(const Request &, const SimulationMesh<3> &,
                                           const SimulationSetup<3> &);

} // namespace tetwave
