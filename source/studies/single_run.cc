#include "studies/single_run.h"

#include "base/text.h"
#include "studies/unseen_errors.h"
#include "waves/probes/quantities.h"

namespace tetwave::internal {

namespace {

/// The share of the tolerance that one run aims at. On point sources in thick, flat layers, the
/// true misfit is seldom over 2.5 times the estimate.
constexpr double unverified_aim = 0.4;

Planner checked_planner(const Case<3> &problem, const Request &request) {
  require_plannable(request, problem.setup());
  return {problem, request};
}

} // namespace

SingleRun::SingleRun(const Case<3> &problem, const Request &request)
    : SingleRun(checked_planner(problem, request)) {}

SingleRun::SingleRun(const Planner &planner)
    : rung(planner.guess(unverified_aim * planner.request.tolerance)) {
  const Request &request = planner.request;
  const SimulationSetup<3> &setup = rung.made.setup;
  const bool is_mesh_free =
      planner.problem.data().follows_waves() && !request.elements_per_wavelength;
  // The guess is for the lattice's own cells. Those that are cut or squeezed can be worse.
  if (const double aim = unverified_aim * request.tolerance;
      is_mesh_free && rung.estimate > request.tolerance)
    if (Rung finer = planner.guess(aim * std::max(aim / rung.estimate, 0.1));
        finer.estimate < rung.estimate)
      rung = std::move(finer);
  if (rung.estimate > (is_mesh_free ? 1 : unverified_aim) * request.tolerance)
    warnings.push_back(
        {"tolerance-not-met",
         fmt::format("{} on this mesh: the estimate of the misfit is {} with {}, which is too "
                     "near or over the Tolerance of {}. Take smaller cells{}.",
                     request.kept.method ? "The Method may not suffice" : "No method may suffice",
                     describe_share(rung.estimate), setup.method.name(),
                     describe_share(request.tolerance),
                     request.kept.method || request.kept.order || request.kept.precision ||
                             setup.time.step > 0
                         ? ", or leave more keys unset"
                         : "")});
  for (const Warning &warning : unseen_errors(planner, request.tolerance))
    warnings.push_back(warning);
  const auto is_gradient = [&](Quantity quantity) {
    return planner.paths->n_components == 1
               ? quantity != Quantity::field && quantity != Quantity::pressure
               : quantity != Quantity::pressure && kind_of(quantity).takes_gradient[0];
  };
  if (std::any_of(setup.quantities.begin(), setup.quantities.end(), is_gradient))
    warnings.push_back(
        {"unplanned-quantity",
         "Receivers/Quantity takes gradients of the field, which may be several times "
         "less accurate than the estimate. Let Verify measure their misfit."});
}

} // namespace tetwave::internal
