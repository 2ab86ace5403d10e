#include <tetwave/studies/inversion.h>

#include "base/errors.h"
#include "inversion/band.h"
#include "inversion/lbfgs.h"
#include "inversion/leg.h"
#include "inversion/model_basis.h"
#include "inversion/search_space.h"
#include "studies/case_data.h"

namespace tetwave {

using namespace internal;

namespace {

/// The median of the free entries of the slowest speed; 0 if no speed is sought.
double typical_speed(const ModelBasis<3> &basis, const EntryLimits &limits) {
  for (const ModelProperty property : {ModelProperty::s_speed, ModelProperty::p_speed}) {
    std::vector<double> speeds;
    for (Index k = 0; k < limits.mask.size(); ++k)
      if (basis.properties[k] == property && limits.mask(k) > 0)
        speeds.push_back(basis.values[k]);
    if (speeds.empty())
      continue;
    std::nth_element(speeds.begin(), speeds.begin() + length(speeds) / 2, speeds.end());
    return speeds[speeds.size() / 2];
  }
  return 0;
}

class Inverter {
public:
  Inverter(const InverseProblem<3> &problem, const InversionSettings &settings,
           std::function<void(const InversionState &)> after_evaluation)
      : problem(problem), settings(settings), after_evaluation(std::move(after_evaluation)),
        limits(problem.basis, settings), speed(typical_speed(problem.basis, limits)) {
    if (settings.frequencies.empty() ||
        !std::all_of(settings.frequencies.begin(), settings.frequencies.end(),
                     [](double frequency) { return frequency >= 0 && frequency < 1e300; }) ||
        !(settings.smoothing >= 0 && settings.smoothing <= 10))
      reject("an inversion needs frequencies that are not negative, and smoothing from 0 to 10");
  }

  InversionState run(std::string_view checkpoint) {
    leg.first_values = limits.inside(problem.basis.values);
    if (!checkpoint.empty())
      leg = Leg::from_bytes(checkpoint, state.warnings);
    if (leg.first_values.size() != problem.basis.values.size() ||
        leg.facts.stage >= settings.frequencies.size())
      reject("the checkpoint is that of another inversion");
    for (;;) {
      const bool has_moved = run_leg();
      const bool ends_stage = !has_moved || is_stage_full();
      if (!is_stage_full() && !has_moved)
        warn({"stalled-inversion",
              fmt::format(
                  "Stage {} found no lower misfit after {} iterations. The data may be fitted "
                  "already; if not, try double precision, wider bounds or less smoothing.",
                  leg.facts.stage + 1, state.history.back().iteration)});
      if (ends_stage && leg.facts.stage + 1 == settings.frequencies.size())
        break;
      Leg next;
      next.facts = {leg.facts.stage + (ends_stage ? 1 : 0),
                    leg.facts.n_evaluations + leg.misfits.size()};
      next.history = state.history;
      next.first_values = limits.inside(state.values);
      leg = std::move(next);
    }
    warn_of_bounds();
    state.checkpoint = leg.to_bytes(state.warnings);
    return std::move(state);
  }

private:
  bool is_stage_full() const { return state.history.back().iteration >= settings.n_iterations; }

  void warn(const Warning &warning) {
    if (std::none_of(state.warnings.begin(), state.warnings.end(),
                     [&](const Warning &other) { return other.kind == warning.kind; }))
      state.warnings.push_back(warning);
  }

  void warn_of_bounds() {
    double n_at_bounds = 0;
    for (Index k = 0; k < limits.mask.size(); ++k)
      if (const double value = state.values[k];
          limits.mask(k) > 0 && value != problem.basis.values[k])
        n_at_bounds += std::min(value - limits.lower(k), limits.upper(k) - value) <
                               0.005 * std::min(value, limits.upper(k) - limits.lower(k))
                           ? 1
                           : 0;
    if (n_at_bounds > 0.05 * static_cast<double>((limits.mask.array() > 0).count()))
      warn({"at-bounds", fmt::format("{} values of the model are at their bounds. Check those, and "
                                     "whether the first stage's frequency is low enough.",
                                     n_at_bounds)});
  }

  void make_objective(const Band &band) {
    ObjectiveSettings own = settings.objective;
    own.headroom = 1.2;
    const Discretization<3> made = band.discretize(leg.first_values);
    objective.emplace(made, band.basis_at(leg.first_values), least_squares(band.data, band.misfit),
                      own);
    for (const Warning &warning : objective->warnings())
      warn(warning);
    if (!leg.misfits.empty())
      return;
    leg.facts.n_cells = made.mesh.data().n_global;
    leg.facts.n_steps = objective->n_steps();
    leg.facts.speed_limit = 0.98 * objective->speed_limit();
    if (leg.facts.speed_limit < 1.05)
      reject("the step leaves no room for faster materials; shorten Time/Step, or set it to 0");
  }

  /// Adds an evaluation to the leg.
  void evaluate(const Band &band, const std::vector<double> &values) {
    if (!objective)
      make_objective(band);
    Gradient<3> found;
    try {
      found = objective->gradient(values);
    } catch (const InputError &error) {
      if (leg.misfits.empty())
        throw;
      warn({"impossible-model",
            fmt::format("A trial model was dropped: {}. Tighter bounds would spare such trials.",
                        error.what())});
    }
    if (leg.misfits.empty())
      std::tie(leg.illumination, leg.volumes) = std::tie(found.illumination, found.volumes);
    leg.misfits.push_back(found.misfit);
    leg.gradients.push_back(std::move(found.by_entry));
  }

  /// Takes evaluation k of the leg, which is made if it is new. Returns whether it is the best so
  /// far.
  bool take(const Band &band, std::size_t k, const std::vector<double> &values) {
    const bool is_new = k == leg.misfits.size();
    if (is_new)
      evaluate(band, values);
    const bool is_best = k == 0 || (!leg.gradients[k].empty() && leg.misfits[k] < least_misfit);
    const bool begins_stage = state.history.empty() || state.history.back().stage < leg.facts.stage;
    if (is_best) {
      least_misfit = leg.misfits[k];
      std::tie(state.values, state.gradient) = std::tie(values, leg.gradients[k]);
    }
    if (is_best && (k > 0 || begins_stage))
      state.history.push_back({static_cast<unsigned>(leg.facts.stage),
                               begins_stage ? 0 : state.history.back().iteration + 1, least_misfit,
                               static_cast<unsigned>(leg.facts.n_evaluations + k + 1),
                               leg.facts.n_cells, leg.facts.n_steps});
    if (is_new && after_evaluation) {
      state.checkpoint = leg.to_bytes(state.warnings);
      after_evaluation(state);
    }
    return is_best;
  }

  /// Returns whether it has lowered the misfit.
  bool run_leg() {
    objective.reset();
    state.history = leg.history;
    const Band band(problem, settings, settings.frequencies[leg.facts.stage]);
    take(band, 0, leg.first_values);
    const double first_misfit = least_misfit;
    if (first_misfit == 0)
      return false;
    const SearchSpace space(problem.basis, limits, leg.first_values,
                            {first_misfit, {}, leg.gradients[0], leg.illumination, leg.volumes, {}},
                            leg.facts.speed_limit, smoothing_width(band));
    std::size_t n_asked = 0;
    std::size_t last_best = 0;
    const auto ask = [&](const RealVector &variables) -> std::optional<ValueAndGradient> {
      constexpr std::size_t max_failures = 6;
      if (is_stage_full() || n_asked > last_best + max_failures ||
          space.outgrows_mesh(state.values))
        return std::nullopt;
      const std::size_t k = n_asked++;
      const std::vector<double> values = space.values(variables);
      if (k > 0 && take(band, k, values))
        last_best = k;
      if (leg.gradients[k].empty()) // a wall, from which the line search turns back
        return ValueAndGradient{10, -space.gradient(state.values, state.gradient)};
      return ValueAndGradient{leg.misfits[k] / first_misfit,
                              space.gradient(values, leg.gradients[k])};
    };
    minimize_by_lbfgs(limits.mask.size(), ask);
    return least_misfit < (1 - 1e-6) * first_misfit;
  }

  double smoothing_width(const Band &band) const {
    if (speed > 0 || problem.basis.axes.empty())
      return settings.smoothing * speed / band.highest_frequency;
    // With only the density sought, the materials at the first source stand in.
    const SimulationSetup<3> &setup = problem.start.setup();
    return settings.smoothing *
           isotropic_values(setup.materials[0].at(setup.sources[0].position))[1] /
           band.highest_frequency;
  }

  const InverseProblem<3> &problem;
  const InversionSettings &settings;
  const std::function<void(const InversionState &)> after_evaluation;
  const EntryLimits limits;
  const double speed;
  InversionState state;
  Leg leg;
  /// The leg's objective and least misfit. The first is not made for evaluations that are known.
  std::optional<Objective<3>> objective;
  double least_misfit = 0;
};

} // namespace

template <int dim>
InversionState invert(const InverseProblem<dim> &problem, const InversionSettings &settings,
                      const std::function<void(const InversionState &)> &after_evaluation,
                      std::string_view checkpoint) {
  if (!problem.discretize || !problem.data)
    reject("an InverseProblem needs data, and a way to discretize");
  const InverseProblem<3> in_space{Case<3>(problem.start.data()),
                                   [&](const Case<3> &own) {
                                     return with_dimension<3>(
                                         problem.discretize(Case<dim>(own.data())));
                                   },
                                   with_dimension<3>(problem.basis), problem.data};
  require_basis(in_space.basis);
  return Inverter(in_space, settings, after_evaluation).run(checkpoint);
}

template InversionState invert(const InverseProblem<2> &, const InversionSettings &,
                               const std::function<void(const InversionState &)> &,
                               std::string_view);
template InversionState invert(const InverseProblem<3> &, const InversionSettings &,
                               const std::function<void(const InversionState &)> &,
                               std::string_view);

} // namespace tetwave
