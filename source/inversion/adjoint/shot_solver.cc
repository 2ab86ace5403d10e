#include "inversion/adjoint/shot_solver.h"

#include "base/scaling.h"
#include "inversion/adjoint/adjoint_steps.h"
#include "inversion/adjoint/observations.h"
#include "inversion/adjoint/reversal.h"
#include "inversion/adjoint/shot_sources.h"

#include <unistd.h>

namespace tetwave::internal {

namespace {

template <typename Real>
class ShotSolverIn : public ShotSolver {
public:
  ShotSolverIn(const Equation &equation, const Plan &plan)
      : ShotSolver(*equation.model), equation(equation), model(*equation.model), plan(plan),
        terms(equation, plan.scheme), forward(terms) {}

  Traces traces(const std::vector<Source<3>> &sources) override {
    start(sources);
    advance(plan.n_steps, false);
    return finite_traces();
  }

  std::vector<SourceGradient<3>> add_shot(const std::vector<Source<3>> &sources,
                                          const Judge &judge) override {
    if (!backward)
      backward.emplace(terms);
    start(sources);
    if (!reversal)
      plan_reversal();
    StateStack states(plan.settings.folder,
                      fmt::format(".state-{}-{}", getpid(), rank_in(MPI_COMM_WORLD)));
    const auto push = [&] {
      State state = forward.save();
      collectively(model.part.comm, [&] { states.push(std::move(state)); });
    };
    const auto pop = [&] {
      State state;
      collectively(model.part.comm, [&] { state = states.pop(); });
      forward.restore(state);
    };
    const auto go_back = [&] {
      if (forward.n_done == plan.n_steps)
        turn(judge);
      retreat();
    };
    reversal->run(
        {[&](std::uint64_t end, bool tapes) { advance(end, tapes); }, go_back, push, pop});
    backward->end_shot(forward_unit * adjoint_unit, slopes);
    for (std::size_t node = 0; node < model.layout.stride; ++node)
      slopes.illumination[node] += std::sqrt(energies[0][node]) * std::sqrt(energies[1][node]);
    return shot->end_shot(
        adjoint_unit, [&](unsigned term, std::uint64_t n) { return terms.load_weights(term, n); },
        slopes);
  }

  void for_each_slope(const SlopeVisit &visit) const override {
    if (!backward)
      return;
    backward->stiffness.for_each(visit);
    for (const auto &[place, slope] : slopes.at_points)
      visit(place.first, place.second, slope);
  }

private:
  void start(const std::vector<Source<3>> &sources) {
    const SimulationSetup<3> &setup = plan.setup;
    shot.emplace(equation, sources, setup.fit_points ? SourceRules::fitted : SourceRules::patched,
                 plan.scheme, plan.n_steps);
    if (!observations || setup.fit_points)
      observations.emplace(equation, setup, sources, terms.step, plan.n_steps);
    forward_unit = power_of_two_near(shot->size * terms.factor(0));
    forward.start(*shot->load, forward_unit);
    n_recorded = 0;
    n_passes = 0;
  }

  void plan_reversal() {
    double of_state = 0;
    for (const State::Block &block :
         plan.settings.folder.empty() ? forward.save().blocks : std::vector<State::Block>())
      of_state += static_cast<double>(sizeof(double) * block.values.size());
    const auto of_step =
        static_cast<double>((1 + terms.n_taped_terms()) * model.size() * sizeof(Real) +
                            terms.dashpots.size * sizeof(double));
    MPI_Comm comm = model.part.comm;
    reversal.emplace(plan.n_steps, max_over(comm, of_step), max_over(comm, of_state),
                     plan.settings.memory);
    tape.resize(reversal->stretch);
  }

  void advance(std::uint64_t end, bool tapes) {
    n_passes += static_cast<double>(end - forward.n_done) / static_cast<double>(plan.n_steps);
    first_taped = forward.n_done;
    if (tapes) {
      before_tape.resize(model.size());
      std::transform(forward.field.begin(), forward.field.end(), forward.change.begin(),
                     before_tape.begin(), std::minus<>());
    }
    while (forward.n_done < end) {
      forward.advance(tapes ? &tape[forward.n_done - first_taped] : nullptr);
      if (forward.n_done > n_recorded)
        observations->record(n_recorded = forward.n_done, forward.field.data());
    }
  }

  Traces finite_traces() const {
    Traces found = observations->traces(forward_unit);
    if (!(Eigen::Map<const RealVector>(found.values.data(), length(found.values)).squaredNorm() <
          1e300))
      reject("the field has blown up; the step is too long for these materials");
    return found;
  }

  void turn(const Judge &judge) {
    adjoint_unit =
        power_of_two_near(observations->transpose(judge(finite_traces()), forward_unit, slopes));
    shot->start_adjoint(plan.settings.with_sources);
    backward->start();
    energies.fill(Field(model.layout.stride));
  }

  void retreat() {
    for (std::uint64_t n = forward.n_done; n-- > first_taped;) {
      const std::size_t k = n - first_taped;
      const Real *before = (k > 0 ? tape[k - 1].field : before_tape).data();
      const Real *after = (n + 1 < forward.n_done ? tape[k + 1].field : forward.field).data();
      observations->add_adjoint(n + 1, adjoint_unit, backward->of_field.data());
      backward->retreat(tape[k], before, after, [&](unsigned term, const Real *adjoint) {
        shot->record(term, n, adjoint);
      });
      constexpr std::uint64_t steps_between_looks = 16;
      if (n % steps_between_looks == 0)
        add_energies(before, tape[k].field.data(), after);
    }
  }

  void add_energies(const Real *before, const Real *now, const Real *after) {
    const std::size_t stride = model.layout.stride;
    for (std::size_t first = 0; first < model.size(); first += stride)
      for (std::size_t node = 0, i = first; node < stride; ++node, ++i) {
        const double acceleration = forward_unit * (after[i] - 2.0 * now[i] + before[i]);
        const double adjoint = adjoint_unit * backward->of_change[i];
        energies[0][node] += acceleration * acceleration;
        energies[1][node] += adjoint * adjoint;
      }
  }

  const Equation &equation;
  const Model &model;
  const Plan &plan;
  StepTerms<Real> terms;
  TapedSteps<Real> forward;
  /// It is made when it is first needed, like the next two.
  std::optional<AdjointSteps<Real>> backward;
  std::optional<Reversal> reversal;
  std::optional<Observations> observations;
  std::optional<ShotSources> shot;
  double forward_unit = 1;
  double adjoint_unit = 1;
  std::uint64_t n_recorded = 0;
  std::vector<StepRecord<Real>> tape;
  /// The steps before the tape's first, and the field a step before that.
  std::uint64_t first_taped = 0;
  KernelArray<Real> before_tape;
  /// By node, the squares of the norms in Slopes::illumination for this shot.
  std::array<Field, 2> energies;
};

} // namespace

std::unique_ptr<ShotSolver> ShotSolver::make(const Equation &equation, const Plan &plan) {
  if (plan.setup.precision == Precision::single_precision)
    return std::make_unique<ShotSolverIn<float>>(equation, plan);
  return std::make_unique<ShotSolverIn<double>>(equation, plan);
}

} // namespace tetwave::internal
