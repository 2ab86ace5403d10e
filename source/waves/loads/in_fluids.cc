#include "waves/loads/in_fluids.h"

#include "base/errors.h"
#include "waves/loads/point_sources.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

std::vector<PotentialSource> resolve_fluids(const Model &model,
                                            const std::vector<Source<3>> &sources,
                                            std::vector<std::vector<Location>> &locations) {
  const std::vector<bool> in_fluid =
      choose_fluid_or_solid(model.medium, model.part.comm, locations,
                            [&](std::size_t k) { return sources[k].pressure != 0; });
  std::vector<double> inverses(2 * sources.size()); // of the density and the bulk modulus
  for (std::size_t k = 0; k < sources.size(); ++k)
    for (std::size_t i = 0; i < locations[k].size() && in_fluid[k]; ++i) {
      const Location &at = locations[k][i];
      const Material<3> material = model.medium.at(at.cell, at.point);
      inverses[2 * k] += at.share * material.stiffness(0, 0, 0, 0);
      inverses[2 * k + 1] += at.share * material.inertia();
    }
  if (model.medium.has_fluid())
    sum_over(model.part.comm, inverses);

  std::vector<PotentialSource> all;
  for (std::size_t k = 0; k < sources.size(); ++k) {
    const Source<3> &given = sources[k];
    PotentialSource &own = all.emplace_back(PotentialSource{given});
    if (given.is_plane_wave()) {
      own.source = {};
      continue;
    }
    if (!in_fluid[k]) {
      if (given.pressure != 0 && model.n_components > 1)
        reject("{} is a pressure source, but lies in a solid; take a force or a moment tensor",
               describe_source(sources, k));
      own.source.force[0] += given.pressure;
      continue;
    }
    const Mat3 moment = Mat3::NullaryExpr([&](Index a, Index i) { return given.moment[a][i]; });
    own.is_explosion = has_moment(given);
    own.is_integrated = !own.is_explosion;
    if (!moment.isApprox(Mat3(moment(0, 0) * Vec3(1, 1, model.part.dim - 2).asDiagonal()), 1e-6) ||
        (has_moment(given) && (given.pressure != 0 || !to_vec3(given.force).isZero(0))))
      reject("{} lies in a fluid, which takes a pressure source, a force or an explosion, "
             "but no other moment tensor",
             describe_source(sources, k));
    own.source.force = {-given.pressure - moment(0, 0) * inverses[2 * k + 1]};
    own.source.moment = {to_coordinates(-inverses[2 * k] * to_vec3(given.force))};
  }
  return all;
}

Wavelet integrated_twice(const Wavelet &wavelet, double step, unsigned order) {
  if (wavelet.data() == nullptr)
    return wavelet;
  struct State {
    std::uint64_t n_steps = 0;
    double value = 0;
    double change = 0;
  };
  WaveletData data = wavelet.data()->never_constant();
  data.terms = [=, state = std::make_shared<State>()](double time, double /*step*/,
                                                      unsigned count) {
    const auto wanted = static_cast<std::uint64_t>(std::llround(time / step));
    if (wanted < state->n_steps)
      *state = {};
    for (; state->n_steps < wanted; ++state->n_steps) {
      const std::vector<double> terms =
          wavelet.taylor_terms(static_cast<double>(state->n_steps) * step, step, order);
      double factor = step * step;
      for (unsigned k = 0; k < order; ++k) {
        factor /= k + 2;
        state->change += (state->n_steps == 0 ? 1 : k % 2 == 0 ? 2 : 0) * factor * terms[k];
      }
      state->value += state->change;
    }
    // The first derivative is used only at time 0, where it is zero.
    std::vector<double> terms{state->value, 0};
    for (const double term : wavelet.taylor_terms(time, step, count))
      terms.push_back(step * step * term);
    terms.resize(count);
    return terms;
  };
  return Wavelet(std::make_shared<const WaveletData>(std::move(data)));
}

Wavelet with_compliance(const Wavelet &wavelet, const RealVector &weights, const RealVector &rates,
                        double step) {
  if (wavelet.data() == nullptr)
    return wavelet;
  struct State {
    std::uint64_t n_steps = 0;
    Eigen::ArrayXd memory;
  };
  const Eigen::ArrayXd gains =
      rates.unaryExpr([&](double rate) { return low_pass_gain(rate, step); });
  const State at_rest{0, Eigen::ArrayXd::Zero(gains.size())};
  WaveletData data = wavelet.data()->never_constant();
  data.terms = [=, state = std::make_shared<State>(at_rest)](double time, double /*step*/,
                                                             unsigned count) {
    const auto wanted = static_cast<std::uint64_t>(std::llround(time / step));
    if (wanted < state->n_steps)
      *state = at_rest;
    for (; state->n_steps < wanted; ++state->n_steps) {
      const double value =
          wavelet.taylor_terms(static_cast<double>(state->n_steps) * step, step, 1)[0];
      state->memory += 2 * gains * ((1 - gains) * value - state->memory);
    }
    std::vector<double> terms = wavelet.taylor_terms(time, step, count);
    terms[0] += (weights.array() * (gains * terms[0] + state->memory)).sum();
    return terms;
  };
  return Wavelet(std::make_shared<const WaveletData>(std::move(data)));
}

} // namespace tetwave::internal
