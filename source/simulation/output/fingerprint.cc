#include "simulation/output/fingerprint.h"

#include "base/errors.h"

namespace tetwave::internal {

namespace {
constexpr const char *of_operator = "material or boundary condition";

/// The count of the numbers, and a sum that any change moves.
std::vector<double> condensed(const std::vector<double> &numbers) {
  double sum = 0;
  for (std::size_t k = 0; k < numbers.size(); ++k)
    sum += (2 + std::sin(static_cast<double>(k))) * (std::abs(numbers[k]) + numbers[k] / 2);
  return {static_cast<double>(numbers.size()), sum};
}
} // namespace

std::map<std::string, std::vector<double>> fingerprint(const Problem &problem, Solver &solver,
                                                       const SimulationSetup<3> &setup,
                                                       const Forcing &forcing,
                                                       std::uint64_t n_done) {
  const Space &space = problem.space;
  const NodeLayout &layout = space.layout;
  const StepState &stepper = solver.state();
  const auto probe = [&](std::size_t entry) {
    return space.noise_at(entry % layout.stride, entry / layout.stride);
  };
  std::vector<double> sums{0, stepper.damping->matrix.trace};
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    sums[0] += layout.owns(node)
                   ? space.inverse_mass[node] * (1 + probe(node) * probe(node) /
                                                         std::max(space.inverse_mass[node], 1e-300))
                   : 0;
  for (const SparseField &source : forcing.shapes) {
    sums.push_back(0);
    for (const auto &[entry, weight] : source)
      sums.back() += layout.owns(entry % layout.stride) ? weight * probe(entry) : 0;
  }
  sum_over(space.part.comm, sums);

  std::vector<double> wavelets;
  for (const Wavelet &wavelet : forcing.wavelets) {
    const std::uint64_t most =
        forcing.wavelets.size() > 10'000 && setup.sources.back().is_part ? 10 : 1000;
    double moment = 0;
    for (std::uint64_t n = 0; n < n_done; n += n_done / most + 1)
      moment +=
          wavelet(static_cast<double>(n) * stepper.step) * (2 + std::sin(static_cast<double>(n)));
    wavelets.push_back(moment);
  }
  std::vector<double> positions;
  for (const Receiver<3> &receiver : setup.receivers) {
    positions.insert(positions.end(), receiver.position.begin(), receiver.position.end());
    for (const Coordinates<3> &corner : receiver.gauge)
      positions.insert(positions.end(), corner.begin(), corner.end());
  }
  std::map<std::string, std::vector<double>> all{
      {of_operator, {sums[0], sums[1], solver.noise_energy()}},
      {"source", {sums.begin() + 2, sums.end()}},
      {"wavelet", wavelets},
      {"initial condition", solver.initial_probes},
      {"time order", {static_cast<double>(stepper.scheme.order())}},
      {"set of receivers", positions},
      {"sampling interval", {setup.sampling_interval}}};
  // So that the header stays short.
  if (std::any_of(setup.sources.begin(), setup.sources.end(),
                  [](const Source<3> &source) { return source.is_part; }))
    for (const char *name : {"source", "wavelet"})
      all[name] = condensed(all[name]);
  if (problem.has_memory()) {
    std::vector<double> &numbers = all["attenuation or perfectly matched layer"];
    numbers.push_back(space.stretching.shift);
    for (const auto &relaxation : {problem.attenuation.of_solids, problem.attenuation.of_fluids})
      if (relaxation)
        numbers.insert(numbers.end(), {relaxation->band[0], relaxation->band[1],
                                       relaxation->losses.front(), relaxation->losses.back()});
  }
  return all;
}

void require_fingerprint(const Json &stored, const std::map<std::string, std::vector<double>> &own,
                         bool is_rounded, bool is_fitted) {
  for (const auto &[name, numbers] : own) {
    const Json &theirs = stored.at(name);
    bool is_same = theirs.size() == numbers.size();
    for (std::size_t k = 0; k < numbers.size() && is_same; ++k) {
      // A fit is ill-conditioned, and so its weights differ a little between machines.
      const double tolerance = is_fitted && name == "source"                 ? 1e-4
                               : is_rounded && name == of_operator && k == 2 ? 1e-6
                                                                             : 1e-9;
      is_same = theirs[k].is_number() &&
                std::abs(theirs[k].get<double>() - numbers[k]) <= tolerance * std::abs(numbers[k]);
    }
    if (!is_same)
      reject("the checkpoint is of a run with another {}", name);
  }
}

} // namespace tetwave::internal
