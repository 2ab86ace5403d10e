#include "simulation/stepper.h"

#include "base/errors.h"

namespace tetwave::internal {

Stepper::Stepper(const Space &space, Operator &op, const SimulationSetup<3> &setup)
    : scheme(setup.time.order > 0 ? setup.time.order : 2 * space.method.degree()),
      current(in_context("Initial conditions/Value",
                         [&] { return space.represent(setup.initial_value); })),
      previous(in_context("Initial conditions/Velocity",
                          [&] { return space.represent(setup.initial_velocity); })),
      space(space), op(op), setup(setup),
      sources(source_terms(space, setup.sources)), work{space.noise_field(), Field(space.size())},
      initial_probes{
          space.dot(current.data(), current.data()), space.dot(previous.data(), previous.data()),
          space.dot(current.data(), work[0].data()), space.dot(previous.data(), work[0].data())} {}

void Stepper::set_step(double time_step) {
  step = time_step;
  damping.emplace(space, setup.boundaries, step);
}

void Stepper::sum_series(const Field &u, unsigned parity, bool with_sources, const Update &last) {
  const unsigned n_stages = scheme.n_stages();
  std::vector<std::vector<double>> wavelets(with_sources ? sources.size() : 0);
  for (std::size_t s = 0; s < wavelets.size(); ++s)
    if (!sources[s].empty())
      wavelets[s] = setup.sources[s].wavelet.taylor_terms(static_cast<double>(n_done) * step, step,
                                                          2 * n_stages);
  const auto ratio = [&](unsigned k) {
    return 1.0 / ((2 * k + 1 + parity) * (2 * k + 2 + parity));
  };

  // Horner's rule: v_K = u, and v_k = u + dt^2 ratio(k) (sources - L v_k+1).
  const double *x = u.data();
  for (unsigned k = n_stages; k-- > 0;) {
    Update update = k == 0 ? last : Update{work[k % 2].data(), u.data(), 1, 1};
    const double scale = update.factor * step * step * ratio(k);
    update.factor = -scale;
    op.apply(x, update);
    for (std::size_t s = 0; s < wavelets.size(); ++s) {
      double strength = 0;
      for (unsigned j = n_stages - k; j-- > 0 && !sources[s].empty();)
        strength = wavelets[s][2 * j + parity] + ratio(k + j + 1) * strength;
      strength *= scale / (parity == 1 ? step : 1);
      for (const auto &[entry, weight] : sources[s])
        update.out[entry] += strength * weight;
    }
    x = update.out;
  }
}

void Stepper::advance() {
  damping->remember(n_done == 0 ? current : previous);
  if (n_done == 0) {
    sum_series(previous, 1, true, {work[0].data(), previous.data(), -step, -step});
    previous.swap(work[0]);
  }
  const double weight = n_done == 0 ? 1 : 2;
  sum_series(current, 0, true, {previous.data(), current.data(), weight, weight, previous.data()});
  damping->apply(previous);
  current.swap(previous);
  ++n_done;
}

Stepper::Energy Stepper::energy() {
  double *result = work[0].data();
  if (n_done == 0) {
    op.apply(current.data(), {result, current.data()});
    const double kinetic = space.dot(previous.data(), previous.data()) / 2;
    return {kinetic + space.dot(current.data(), result) / 2, kinetic};
  }
  sum_series(current, 0, false, {result, current.data(), 0, 2});
  const double potential = -space.dot(result, previous.data()) / (2 * step * step);
  std::transform(current.begin(), current.end(), previous.begin(), result, std::minus<>());
  const double kinetic = space.dot(result, result) / (2 * step * step);
  return {kinetic + potential, kinetic};
}

std::map<std::string, std::vector<double>> Stepper::fingerprint() {
  const NodeLayout &layout = space.layout;
  work[0] = space.noise_field();
  const Field &probe = work[0];
  op.apply(probe.data(), {work[1].data(), probe.data()});
  std::vector<double> sums{0, damping->trace};
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    sums[0] += layout.owns(node)
                   ? space.inverse_mass[node] * (1 + probe[node] * probe[node] /
                                                         std::max(space.inverse_mass[node], 1e-300))
                   : 0;
  for (const SparseField &source : sources) {
    sums.push_back(0);
    for (const auto &[entry, weight] : source)
      sums.back() += layout.owns(entry % layout.stride) ? weight * probe[entry] : 0;
  }
  sum_over(space.part.comm, sums);

  std::vector<double> wavelets;
  for (const Source<3> &source : setup.sources) {
    constexpr std::uint64_t most = 1000;
    double moment = 0;
    for (std::uint64_t n = 0; n < n_done; n += n_done / most + 1)
      moment +=
          source.wavelet(static_cast<double>(n) * step) * (2 + std::sin(static_cast<double>(n)));
    wavelets.push_back(moment);
  }
  return {{"material or boundary condition",
           {sums[0], sums[1], space.dot(probe.data(), work[1].data())}},
          {"source", {sums.begin() + 2, sums.end()}},
          {"wavelet", wavelets},
          {"initial condition", initial_probes},
          {"time order", {static_cast<double>(scheme.order())}}};
}

} // namespace tetwave::internal
