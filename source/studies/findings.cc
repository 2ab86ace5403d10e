#include "studies/findings.h"

#include "base/text.h"
#include "waves/probes/quantities.h"
#include "waves/probes/receivers.h"

namespace tetwave::internal {

double worst_of(const std::vector<Finding> &findings) {
  double worst = 0;
  for (const Finding &finding : findings)
    worst = std::max(worst,
                     finding.misfit.relative_l2.value_or(std::numeric_limits<double>::infinity()));
  return worst;
}

std::vector<Finding> worth_pursuing(std::vector<Finding> findings, const Planner &planner,
                                    std::size_t n_runs) {
  const SimulationSetup<3> &setup = planner.problem.setup();
  const PointSet sources(point_positions(setup.sources));
  const bool is_singular = !setup.sources.empty() && !setup.sources[0].is_part;
  const double reach =
      planner.paths ? planner.paths->reach : std::numeric_limits<double>::infinity();
  const auto is_hopeless = [&](const Finding &found) {
    const double distance =
        sources.distance(to_vec3(setup.receivers[found.misfit.receiver].position));
    if (found.misfit.relative_l2 && found.difference.error_after(2) < planner.request.tolerance)
      return false;
    return (distance == 0 && is_singular) || (distance > reach && !has_plane_wave(setup.sources)) ||
           (found.is_faint && n_runs > 3);
  };
  findings.erase(std::remove_if(findings.begin(), findings.end(), is_hopeless), findings.end());
  return findings;
}

std::string describe_shortfall(const std::vector<Finding> &findings,
                               const SimulationSetup<3> &setup, std::optional<double> tolerance,
                               bool has_shots) {
  const auto describe = [&](const Misfit &misfit) {
    const std::string &quantity = kind_of(misfit.quantity).name;
    return describe_receiver(setup.receivers, misfit.receiver) +
           (setup.quantities.size() > 1 ? ", " + quantity : "") +
           (has_shots ? fmt::format(", in shot {}", misfit.shot + 1) : "");
  };
  Misfit worst;
  std::vector<const Finding *> unknown;
  for (const Finding &found : findings)
    if (!found.misfit.relative_l2)
      unknown.push_back(&found);
    else if (found.misfit.relative_l2 > worst.relative_l2)
      worst = found.misfit;
  std::string text;
  if (tolerance && worst.relative_l2 > tolerance)
    text = fmt::format("The measured misfit is {} at {}, which is over the Tolerance of {}. ",
                       describe_share(worst.relative_l2.value_or(0)), describe(worst),
                       describe_share(*tolerance));
  if (!unknown.empty())
    text += fmt::format(
        "The runs do not converge at {}{}, so there is no figure for the misfit there. {}.",
        describe(unknown[0]->misfit),
        unknown.size() > 1 ? fmt::format(" and for {} more", unknown.size() - 1) : "",
        unknown[0]->is_faint ? "That trace is very faint: its wave may come only after End time"
                             : "The cells are far too coarse, no wave has come yet, or the field "
                               "is singular there, as at a source");
  return trim(text);
}

} // namespace tetwave::internal
