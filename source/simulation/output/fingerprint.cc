#include "simulation/output/fingerprint.h"

namespace tetwave::internal {

Fingerprint::Fingerprint(const Problem &problem, Stepper &stepper, const SimulationSetup<3> &setup)
    : problem(problem), stepper(stepper), setup(setup) {
  const Space &space = problem.space;
  const double *value = stepper.current.data();
  const double *velocity = stepper.previous.data();
  const double *probe = (stepper.work[0] = space.noise_field()).data();
  initial_probes = {space.dot(value, value), space.dot(velocity, velocity), space.dot(value, probe),
                    space.dot(velocity, probe)};
}

std::map<std::string, std::vector<double>> Fingerprint::numbers(const Forcing &forcing) const {
  const Space &space = problem.space;
  std::array<Field, 2> &work = stepper.work;
  const NodeLayout &layout = space.layout;
  work[0] = space.noise_field();
  const Field &probe = work[0];
  problem.op->apply(probe.data(), {work[1].data(), probe.data()});
  std::vector<double> sums{0, stepper.damping->trace};
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    sums[0] += layout.owns(node)
                   ? space.inverse_mass[node] * (1 + probe[node] * probe[node] /
                                                         std::max(space.inverse_mass[node], 1e-300))
                   : 0;
  for (const SparseField &source : forcing.shapes) {
    sums.push_back(0);
    for (const auto &[entry, weight] : source)
      sums.back() += layout.owns(entry % layout.stride) ? weight * probe[entry] : 0;
  }
  sum_over(space.part.comm, sums);

  std::vector<double> wavelets;
  for (const Wavelet &wavelet : forcing.wavelets) {
    constexpr std::uint64_t most = 1000;
    double moment = 0;
    for (std::uint64_t n = 0; n < stepper.n_done; n += stepper.n_done / most + 1)
      moment +=
          wavelet(static_cast<double>(n) * stepper.step) * (2 + std::sin(static_cast<double>(n)));
    wavelets.push_back(moment);
  }
  std::vector<double> positions;
  for (const Receiver<3> &receiver : setup.receivers)
    positions.insert(positions.end(), receiver.position.begin(), receiver.position.end());
  return {{"material or boundary condition",
           {sums[0], sums[1], space.dot(probe.data(), work[1].data())}},
          {"source", {sums.begin() + 2, sums.end()}},
          {"wavelet", wavelets},
          {"initial condition", initial_probes},
          {"time order", {static_cast<double>(stepper.scheme.order())}},
          {"set of receivers", positions},
          {"sampling interval", {setup.sampling_interval}}};
}

} // namespace tetwave::internal
