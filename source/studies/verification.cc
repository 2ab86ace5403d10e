#include <tetwave/studies/verification.h>

#include "base/parallel.h"
#include "base/text.h"
#include "studies/ladder.h"
#include "studies/run_log.h"
#include "studies/unseen_errors.h"

#include <set>

namespace tetwave {

using namespace internal;

namespace {

/// The share of the tolerance that the first guess aims at.
constexpr double first_aim = 0.6;
/// The least ratio of the cells' sizes in two runs, at which the error falls about three times.
constexpr double least_ratio = 1.25;
/// In about core-seconds: the least that a first run counts for in the limit of effort.
constexpr double least_work = 10;

/// The misfit of the finest run is extrapolated, and may be off by a factor of 2. So a finer run
/// checks it, unless it is this far under the tolerance and that run would take this long.
struct Trust {
  double share_of_tolerance;
  double work;
  /// What a run's extrapolated misfit aims at; the true one is usually two thirds of it.
  double aim;
  bool is_plain;
};
/// For a plain problem whose runs behave as the MisfitModel says, and for all others.
constexpr Trust in_plain_problems{0.75, 1, 0.66, true};
constexpr Trust in_other_problems{0.45, 6, 0.9, false};

/// What Verify alone keeps: everything.
Request keeping(const Resolution<3> &resolution) {
  Request request;
  request.kept = {true, true, true, true, true, true, true, true, true, true, true, true};
  request.elements_per_wavelength = resolution.elements_per_wavelength;
  request.refinement = resolution.refinement;
  return request;
}

std::string describe_worst(const std::vector<Finding> &findings) {
  return std::isfinite(worst_of(findings)) ? "the misfit is " + describe_share(worst_of(findings))
                                           : "the runs do not agree yet";
}

} // namespace

template <int dim>
class Verification<dim>::Implementation {
public:
  Implementation(const Case<3> &problem, const Request &request, bool has_tolerance, double effort,
                 const std::optional<Resolution<3>> &first)
      : planner(problem, request), has_tolerance(has_tolerance) {
    if (problem.setup().receivers.empty())
      reject("a misfit is measured at receivers, and there is none");
    if (!(effort >= 1))
      reject("the effort must be 1 or more, but is {}", effort);
    Rung guess = first ? planner.take(*first) : ladder.first_guess(first_aim);
    first_guess = with_dimension<dim>(guess.resolution);
    allowed_work = effort * std::max(guess.work, least_work);
    const std::size_t last_shot = std::max<std::size_t>(guess.made.shots.size(), 1) - 1;
    const std::set<std::size_t> chosen{0, last_shot / 2, last_shot};
    shots.assign(chosen.begin(), chosen.end());
    if (has_tolerance && !first && ladder.can_climb())
      plan(ladder.below(guess), "a coarse one to compare with", true);
    else
      plan(std::move(guess),
           has_tolerance && !first ? "the first guess" : "the one that was asked for", true);
  }

  void add(std::vector<Traces> traces) {
    if (!pending)
      reject("the verification has its result, and takes no more traces");
    if (traces.size() != shots.size())
      reject("each run has traces for {} shots, not {}", shots.size(), traces.size());
    log.entries.push_back({std::move(*pending), std::move(traces)});
    pending.reset();
    if (heeds_request)
      candidates.push_back(log.entries.size() - 1);
    try {
      plan_next();
    } catch (const InputError &error) { // such as a mesh that is too large
      obstacle = fmt::format("it cannot be set up: {}", error.what());
    }
    settle();
  }

  void skip(const std::string &reason) {
    if (!pending || log.entries.empty())
      reject("only a run after the first can be skipped");
    pending.reset();
    obstacle = "it cannot be set up: " + reason;
    settle();
  }

  const Planner planner;
  Resolution<dim> first_guess;
  std::vector<std::size_t> shots;
  RunLog log{planner};
  /// Both are there or neither.
  std::optional<Rung> pending;
  std::optional<PlannedRun<dim>> next;
  Measurement<dim> result;

private:
  const Rung &rung_of(std::size_t run) const { return log.entries[run].rung; }
  double work_left() const { return allowed_work - log.total_work(); }

  /// A run that does not heed the request only serves as a check.
  void plan(Rung rung, const std::string &purpose, bool heeds) {
    heeds_request = heeds;
    // A short run below the first guess seldom suffices, and is made again if it does.
    const bool is_unlikely = rung.resolution.refinement < first_guess.refinement &&
                             log.entries.size() < 2 && rung.work < 1;
    next = {with_dimension<dim>(rung.resolution), with_dimension<dim>(rung.made), purpose,
            heeds && !is_unlikely};
    pending = std::move(rung);
  }

  void plan_if_allowed(Rung rung, const std::string &purpose, bool heeds) {
    if (rung.work <= work_left())
      plan(std::move(rung), purpose, heeds);
    else
      obstacle = out_of_effort(rung.work);
  }

  std::string out_of_effort(double work) const {
    return fmt::format("it would pass the limit of effort. Raise Effort at least {:.2g} times",
                       1.05 * (log.total_work() + work) / allowed_work);
  }

  std::vector<Finding> pursued(std::size_t run) const {
    return worth_pursuing(log.findings(run, shots), planner, log.entries.size());
  }

  void plan_next() {
    const std::size_t last = log.entries.size() - 1;
    result.run = candidates.back();
    if (result.run == last && (last == 0 || !ladder.can_climb()))
      plan_check();
    else if (has_tolerance)
      pursue_tolerance();
    else if (last == 1 && !log.is_finest(0) && !std::isfinite(worst_of(pursued(0))))
      plan_if_allowed(ladder.finer_check(rung_of(1), true),
                      "a still finer one, since the first two disagree", false);
  }

  void pursue_tolerance() {
    const double tolerance = planner.request.tolerance;
    const std::size_t last = log.entries.size() - 1;
    // A run that a finer one has shown to suffice has the surer figure.
    if (result.run == last && candidates.size() > 1 &&
        candidates[candidates.size() - 2] == last - 1 && log.is_checked(last - 1) &&
        worst_of(pursued(last - 1)) <= tolerance) {
      result.run = last - 1;
      return;
    }
    const std::vector<Finding> findings = pursued(result.run);
    const double worst = worst_of(findings);
    const bool has_stalled = ladder.keeps_an_error() && worst > 0.8 * worst_before;
    worst_before = worst;
    if (worst > tolerance && has_stalled) {
      obstacle =
          "finer cells gain little, so a key that is set may be the cause. Leave more keys unset";
    } else if (worst > tolerance) {
      plan_finer(findings);
    } else if (result.run == last) {
      const Trust trust = trust_in(findings);
      const bool is_safe = worst <= trust.share_of_tolerance * tolerance;
      if (is_safe && 2 * rung_of(last).work > trust.work)
        return;
      const std::string purpose = "a finer one, to make sure of the last";
      std::optional<Rung> check = ladder.is_scalable() ? ladder.scaled(rung_of(last), least_ratio)
                                                       : ladder.next_allowed(rung_of(last));
      const bool heeds = check.has_value();
      if (!heeds)
        check = ladder.finer_check(rung_of(last), true);
      if (!is_safe || check->work < 2 * trust.work)
        plan_if_allowed(std::move(*check), purpose, heeds);
    }
  }

  /// `findings` are of the last run.
  Trust trust_in(const std::vector<Finding> &findings) const {
    const double expected = rung_of(log.partner_of(log.entries.size() - 1)).estimate;
    return ladder.is_plain() && std::all_of(findings.begin(), findings.end(),
                                            [&](const Finding &found) {
                                              return found.difference.between < 2.5 * expected;
                                            })
               ? in_plain_problems
               : in_other_problems;
  }

  /// The second run is a candidate too, if the request allows one.
  void plan_check() {
    const Rung &rung = log.entries.back().rung;
    const std::string purpose = "a finer one, to measure the misfit";
    if (has_tolerance && ladder.can_climb())
      if (std::optional<Rung> finer = ladder.is_scalable()
                                          ? ladder.scaled(rung, Ladder::pilot_ratio)
                                          : ladder.next_allowed(rung)) {
        plan(std::move(*finer), purpose, true);
        return;
      }
    plan_free_check(rung, purpose);
  }

  /// One that does not heed the request. It has no focus, if that is affordable.
  void plan_free_check(const Rung &rung, const std::string &purpose) {
    for (const bool keeps_focus : {false, true})
      try {
        Rung check = ladder.finer_check(rung, keeps_focus);
        if (check.work > work_left() / 2 && !keeps_focus && rung.resolution.focus)
          continue;
        plan(std::move(check), purpose, false);
        return;
      } catch (const InputError &) {
        if (keeps_focus || !rung.resolution.focus)
          throw;
      }
  }

  void plan_coarser_check() {
    has_tried_coarser = true;
    try {
      plan(ladder.coarser_check(rung_of(0)),
           "a coarser one to compare with, since a finer one cannot be made", false);
    } catch (const InputError &) {
      return;
    }
  }

  /// The least ratio of the cells' sizes that is likely to meet the tolerance.
  double needed_ratio(const std::vector<Finding> &findings) const {
    if (!std::isfinite(worst_of(findings)))
      return 1.4;
    const Trust trust = trust_in(findings);
    const double aim = trust.aim * planner.request.tolerance;
    // A clearly finer run may show that the last one suffices after all. If that is unlikely, a
    // smaller step does, and is compared with the run before the last.
    const bool is_trusted = trust.is_plain && rung_of(result.run).work > trust.work;
    double ratio =
        is_trusted || worst_of(findings) > 1.3 * planner.request.tolerance ? 1.1 : least_ratio;
    for (const Finding &found : findings)
      while (ratio < 4 &&
             found.difference.error_after(ratio) * found.misfit.relative_l2.value_or(0) >
                 aim * found.difference.errors[0])
        ratio *= 1.02;
    // The last two runs must not be too far apart for their difference to tell of the finer one.
    return ratio < 1.6 ? ratio : std::min(std::sqrt(ratio), 1.6);
  }

  void plan_finer(const std::vector<Finding> &findings) {
    const Rung &rung = rung_of(result.run);
    const std::string purpose = fmt::format("a finer one, since {}", describe_worst(findings));
    if (!ladder.is_scalable()) {
      if (std::optional<Rung> finer = ladder.next_allowed(rung))
        plan_if_allowed(std::move(*finer), purpose, true);
      else
        obstacle = "the keys that are set allow no finer one. Take smaller cells, or leave more "
                   "keys unset";
      return;
    }
    // Work goes with the fourth power, or in 2-D the third. Near a limit, a smaller step may still
    // gain something.
    const double wanted = needed_ratio(findings);
    const double ratio =
        std::max(std::min(wanted, 0.95 * std::pow(std::max(work_left(), 0.0) / rung.work,
                                                  1.0 / (rung.made.mesh.data().dim + 1))),
                 std::min(wanted, least_ratio));
    try {
      plan_if_allowed(ladder.scaled(rung, ratio), purpose, true);
    } catch (const InputError &) {
      if (ratio <= least_ratio)
        throw;
      plan_if_allowed(ladder.scaled(rung, least_ratio), purpose, true);
    }
  }

  /// Plans a run if there is none yet, and concludes if there can be none.
  void settle() {
    if (!pending && log.entries.size() == 1 && !has_tried_coarser)
      plan_coarser_check();
    if (!pending)
      conclude();
  }

  void conclude() {
    next.reset();
    result.resolution = with_dimension<dim>(rung_of(result.run).resolution);
    const std::optional tolerance =
        has_tolerance ? std::optional(planner.request.tolerance) : std::nullopt;
    std::string shortfall = "The misfit is not measured.";
    double worst = 0;
    if (log.entries.size() > 1) {
      result.other_run = log.partner_of(result.run);
      const std::vector<Finding> findings = log.findings(result.run, shots);
      for (const Finding &found : findings) {
        result.misfits.push_back(found.misfit);
        worst = std::max(worst, found.misfit.relative_l2.value_or(0));
      }
      shortfall =
          describe_shortfall(findings, planner.problem.setup(), tolerance, shots.size() > 1);
    }
    if (!shortfall.empty())
      result.warnings.push_back(
          {has_tolerance ? "tolerance-not-met" : "unmeasured-misfit",
           obstacle.empty()
               ? shortfall
               : fmt::format("{} No finer run is made, because {}.", shortfall, obstacle)});
    for (const Warning &warning : unseen_errors(planner, tolerance.value_or(worst)))
      result.warnings.push_back(warning);
  }

  const Ladder ladder{planner};
  const bool has_tolerance;
  double allowed_work = 0;
  bool has_tried_coarser = false;
  /// Whether the pending run heeds the request.
  bool heeds_request = true;
  /// The runs that heed the request, and so may be the result.
  std::vector<std::size_t> candidates;
  double worst_before = std::numeric_limits<double>::infinity();
  /// Why there is no further run, as a clause.
  std::string obstacle;
};

template <int dim>
Verification<dim>::Verification(const Case<dim> &problem, const Resolution<dim> &resolution,
                                double effort) {
  const SerialBlas serial;
  self = std::make_unique<Implementation>(Case<3>(problem.data()),
                                          keeping(with_dimension<3>(resolution)), false, effort,
                                          with_dimension<3>(resolution));
}

template <int dim>
Verification<dim>::Verification(const Case<dim> &problem, const Request &request, double effort,
                                const std::optional<Resolution<dim>> &first) {
  const SerialBlas serial;
  require_plannable(request, problem.data().setup);
  self = std::make_unique<Implementation>(Case<3>(problem.data()), request, true, effort,
                                          first ? std::optional(with_dimension<3>(*first))
                                                : std::nullopt);
}

template <int dim>
Verification<dim>::Verification(Verification &&) noexcept = default;

template <int dim>
Verification<dim> &Verification<dim>::operator=(Verification &&) noexcept = default;

template <int dim>
Verification<dim>::~Verification() = default;

template <int dim>
const PlannedRun<dim> *Verification<dim>::next() const {
  return self->next ? &*self->next : nullptr;
}

template <int dim>
const Resolution<dim> &Verification<dim>::first_guess() const {
  return self->first_guess;
}

template <int dim>
Warnings Verification<dim>::first_warnings() const {
  return unseen_errors(self->planner, self->planner.request.tolerance);
}

template <int dim>
const std::vector<std::size_t> &Verification<dim>::shots() const {
  return self->shots;
}

template <int dim>
void Verification<dim>::add(std::vector<Traces> traces) {
  const SerialBlas serial;
  self->add(std::move(traces));
}

template <int dim>
void Verification<dim>::skip(const std::string &reason) {
  const SerialBlas serial;
  self->skip(reason);
}

template <int dim>
std::size_t Verification<dim>::n_runs() const {
  return self->log.entries.size();
}

template <int dim>
const std::vector<Traces> &Verification<dim>::traces(std::size_t run) const {
  if (run >= n_runs())
    reject("there is no run with the index {}", run);
  return self->log.entries[run].traces;
}

template <int dim>
const Measurement<dim> &Verification<dim>::result() const {
  if (next() != nullptr)
    reject("the verification has no result yet; make the run that next() gives");
  return self->result;
}

template <int dim>
const Measurement<dim> &Verification<dim>::finish(const Progress &progress) {
  while (const PlannedRun<dim> *planned = next()) {
    const Discretization<3> made = with_dimension<3>(planned->discretization);
    std::vector<Traces> all;
    std::optional<Simulation<3>> simulation;
    try {
      simulation.emplace(made.mesh, made.setup, progress);
    } catch (const InputError &error) {
      if (n_runs() == 0)
        throw;
      skip(error.what());
      continue;
    }
    for (const std::size_t shot : shots()) {
      if (!made.shots.empty())
        simulation->begin_shot(made.shots[shot]);
      run_to_end(*simulation, progress);
      all.push_back(simulation->traces());
    }
    simulation.reset();
    add(std::move(all));
  }
  return result();
}

template class Verification<2>;
template class Verification<3>;

} // namespace tetwave
