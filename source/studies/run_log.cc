#include "studies/run_log.h"

#include "base/bytes.h"

#include <numeric>
#include <utility>

namespace tetwave::internal {

std::vector<std::size_t> RunLog::by_fineness() const {
  std::vector<std::size_t> order(entries.size());
  std::iota(order.begin(), order.end(), 0);
  // Runs get ever finer, but for one that was made because no finer one had room.
  if (order.size() == 2 && planner.ratio(entries[0].rung, entries[1].rung) < 1)
    std::swap(order[0], order[1]);
  return order;
}

std::size_t RunLog::partner_of(std::size_t run) const {
  const std::vector<std::size_t> order = by_fineness();
  if (order.back() != run)
    return order.back();
  const std::size_t next = order[order.size() - 2];
  return is_checked(next) || order.size() == 2 ? next : order[order.size() - 3];
}

bool RunLog::is_checked(std::size_t run) const {
  return planner.ratio(entries[run].rung, entries[by_fineness().back()].rung) > 1.18;
}

double RunLog::total_work() const {
  double sum = 0;
  for (const Entry &entry : entries)
    sum += entry.rung.work;
  return sum;
}

std::vector<Finding> RunLog::findings_in(std::size_t run, std::size_t shot) const {
  const SimulationSetup<3> &setup = planner.problem.setup();
  const std::size_t finest = by_fineness().back();
  const Entry &fine = entries[finest];
  const Entry &coarse = entries[partner_of(finest)];
  if (std::exchange(n_compared, entries.size()) != entries.size())
    differences_by_shot.clear();
  std::vector<Difference> &differences = differences_by_shot[shot];
  if (differences.empty())
    differences = compare_runs(setup, coarse.traces[shot], fine.traces[shot],
                               std::max(planner.ratio(coarse.rung, fine.rung), 1.1),
                               2 * coarse.rung.resolution.method.degree() + 1,
                               planner.paths ? planner.paths->dispersion() : 1);
  const std::vector<Misfit> from_finest =
      misfits(planner.problem, entries[run].traces[shot], fine.traces[shot]);

  const std::size_t n_quantities = setup.quantities.size();
  std::vector<double> strongest(n_quantities);
  for (std::size_t k = 0; k < differences.size(); ++k)
    strongest[k % n_quantities] = std::max(strongest[k % n_quantities], differences[k].size);
  // Flat faces keep over a third of their error in the finer run, which faster errors would hide.
  const std::optional<AnyBox> &box = planner.problem.data().box;
  const double least_share = box && !Layers(*box).is_flat ? 0.55 : 0;
  std::vector<Finding> findings;
  for (std::size_t k = 0; k < differences.size(); ++k) {
    const Difference &difference = differences[k];
    Finding &found = findings.emplace_back(
        Finding{from_finest[k], difference, difference.size < 1e-3 * strongest[k % n_quantities]});
    std::optional<double> &misfit = found.misfit.relative_l2;
    const double of_finest = std::max(difference.errors[0], least_share * difference.between);
    // Traces that differ by most of their size say nothing of each other's error.
    const bool converges = run == finest ? difference.between < 0.7 && of_finest < 0.3
                                         : misfit && of_finest < std::max(0.05, 0.3 * *misfit);
    // A coarser run's error is its distance from the finest, and that one's own error. The two may
    // be independent, and so do not add in full.
    if (!converges)
      misfit.reset();
    else
      misfit = run == finest ? of_finest : *misfit + std::max(0.8 * of_finest, 0.15 * *misfit);
  }
  return findings;
}

std::vector<Finding> RunLog::findings(std::size_t run,
                                      const std::vector<std::size_t> &shots) const {
  static_assert(std::is_trivially_copyable_v<Finding>);
  MPI_Comm comm = planner.problem.data().comm;
  std::string bytes;
  on_first_rank(comm, [&] {
    for (std::size_t k = 0; k < shots.size(); ++k) {
      std::vector<Finding> own = findings_in(run, k);
      for (Finding &finding : own)
        finding.misfit.shot = shots[k];
      bytes += bytes_of(own);
    }
  });
  broadcast(comm, bytes);
  return from_bytes<Finding>(bytes);
}

} // namespace tetwave::internal
