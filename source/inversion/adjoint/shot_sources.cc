#include "inversion/adjoint/shot_sources.h"

#include "waves/loads/source_loads.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

ShotSources::ShotSources(const Equation &equation, const std::vector<Source<3>> &given,
                         SourceRules rules, const Scheme &scheme, std::uint64_t n_steps)
    : equation(equation), model(*equation.model), rules(rules), step(scheme.step),
      order(scheme.order), n_steps(static_cast<Index>(n_steps)), sources(given),
      forcing(model, sources, rules) {
  for (const Source<3> &source : sources)
    wavelets.push_back(source.wavelet);
  change_each(wavelets, {},
              [&](const Wavelet &wavelet) { return carried_by_steps(wavelet, step); });
  wavelets = forcing.as_stepped(wavelets, model, equation.attenuation, step, order);
  load = std::make_unique<SourceLoads>(forcing.shapes, wavelets);
  size = max_over(model.part.comm, forcing.size(sources));
}

void ShotSources::add_probe(std::size_t source, std::optional<unsigned> moment,
                            const SparseField &shape) {
  Functional &functional = probes.emplace_back(Probe{source, moment, {}}).functional;
  for (const auto &[entry, weight] : shape)
    if (const std::size_t node = entry % model.layout.stride;
        model.layout.owns(node) && model.inverse_mass[node] > 0)
      functional.emplace_back(entry, weight / model.inverse_mass[node]);
}

void ShotSources::start_adjoint(bool wants_sources) {
  constexpr std::size_t max_gradients = 100;
  has_gradients =
      wants_sources && std::count_if(sources.begin(), sources.end(), [](const Source<3> &source) {
                         return !source.is_part;
                       }) <= static_cast<Index>(max_gradients);
  auto locations = locate_sources(model.part, sources);
  const std::vector<bool> is_wet =
      choose_fluid_or_solid(model.medium, model.part.comm, locations,
                            [&](std::size_t k) { return sources[k].pressure != 0; });
  for (std::size_t k = 0; k < sources.size(); ++k) {
    const Source<3> &source = sources[k];
    if (is_wet[k] && source.pressure != 0 && !to_vec3(source.force).isZero(0))
      reject("{} has a pressure and a force in a fluid; for a gradient, give them as two sources",
             describe_source(sources, k));
    if (is_wet[k] && source.pressure == 0)
      in_fluid[k] = locations[k];
    const bool is_wanted = has_gradients && !source.is_part;
    if (is_wanted || in_fluid.count(k) > 0)
      add_probe(k, std::nullopt, forcing.shapes[k]);
    if (!is_wanted || is_wet[k] || model.n_components == 1)
      continue;
    std::vector<Source<3>> units;
    std::vector<unsigned> entries;
    for (unsigned entry = 0; entry < 9; ++entry)
      if (std::max(entry / 3, entry % 3) < model.part.dim) {
        units.emplace_back(Source<3>{source.position, {}, {}, source.wavelet})
            .moment[entry / 3][entry % 3] = 1;
        entries.push_back(entry);
      }
    const SourceTerms terms(model, units, rules);
    for (std::size_t i = 0; i < units.size(); ++i)
      add_probe(k, entries[i], terms.shapes[i]);
  }
  seen.assign(order / 2, RealMatrix::Zero(length(probes), n_steps));
}

RealMatrix ShotSources::by_taylor_term(Index probe, double unit, const Weights &weights) const {
  std::vector<double> all(order * n_steps);
  Eigen::Map<RealMatrix> sums(all.data(), order, n_steps);
  for (unsigned term = 0; term < seen.size(); ++term) {
    sums.col(0) +=
        seen[term](probe, 0) * Eigen::Map<const RealVector>(weights(term, 0).data(), order);
    sums.rightCols(n_steps - 1) += Eigen::Map<const RealVector>(weights(term, 1).data(), order)
                                       .lazyProduct(seen[term].row(probe).tail(n_steps - 1));
  }
  sum_over(model.part.comm, all);
  return unit * sums;
}

// All that is done to a wavelet is linear and constant in time, so one pulse shows it.
std::vector<double> ShotSources::by_wavelet(std::size_t source, const RealMatrix &by_term) const {
  const Index middle = order;
  std::vector<Wavelet> pulses(sources.size());
  pulses[source] = from_values(Wavelet::sampled({0, 1}, {0, 0}).data()->samples, [&](double time) {
    return std::lround(time / step) == middle ? 1 : 0;
  });
  const Wavelet pulse =
      forcing.as_stepped(pulses, model, equation.attenuation, step, order)[source];
  RealMatrix answer(order, n_steps + middle);
  Index n_used = 0;
  for (Index n = 0; n < answer.cols(); ++n) {
    answer.col(n) = Eigen::Map<const RealVector>(
        pulse.taylor_terms(static_cast<double>(n) * step, step, order).data(), order);
    n_used = answer.col(n).isZero(0) ? n_used : n + 1;
  }
  std::vector<double> slopes(n_steps + 1);
  for (Index n = 0; n <= n_steps; ++n) {
    const Index first = std::max<Index>(n - middle, 0);
    if (const Index count = std::min(n_steps, n - middle + n_used) - first; count > 0)
      slopes[n] = by_term.middleCols(first, count)
                      .cwiseProduct(answer.middleCols(first - n + middle, count))
                      .sum() /
                  step;
  }
  return slopes;
}

std::vector<SourceGradient<3>> ShotSources::end_shot(double unit, const Weights &weights,
                                                     Slopes &slopes) const {
  std::vector<SourceGradient<3>> gradients;
  RealMatrix taylor_terms(order, n_steps);
  for (Index k = 0; k < length(probes); ++k) {
    const Probe &probe = probes[k];
    const Source<3> &source = sources[probe.source];
    for (Index n = 0; n < n_steps && (k == 0 || wavelets[probe.source].data() !=
                                                    wavelets[probes[k - 1].source].data());
         ++n)
      taylor_terms.col(n) = Eigen::Map<const RealVector>(
          wavelets[probe.source].taylor_terms(static_cast<double>(n) * step, step, order).data(),
          order);
    const RealMatrix by_term = by_taylor_term(k, unit, weights);
    const double by_amplitude = by_term.cwiseProduct(taylor_terms).sum();
    if (probe.moment) {
      gradients.back().by_moment[*probe.moment / 3][*probe.moment % 3] = by_amplitude;
      continue;
    }
    if (has_gradients && !source.is_part)
      gradients.push_back({0, probe.source, by_amplitude, {}, by_wavelet(probe.source, by_term)});
    const auto own = in_fluid.find(probe.source);
    if (own == in_fluid.end())
      continue;
    // As in resolve_fluids(), an explosion goes with the mean inertia, and a force with the
    // stiffness.
    double mean = 0;
    for (const Location &at : own->second) {
      const Material<3> fluid = model.medium.at(at.cell, at.point);
      mean += at.share * (has_moment(source) ? fluid.inertia() : fluid.stiffness(0, 0, 0, 0));
    }
    mean = sum_over(model.part.comm, mean);
    for (const Location &at : own->second) {
      MaterialSlope slope;
      (has_moment(source) ? slope.inertia : slope.moduli[0][0]) = at.share * by_amplitude / mean;
      slopes.add(at.cell, at.point, slope);
    }
  }
  return gradients;
}

} // namespace tetwave::internal
