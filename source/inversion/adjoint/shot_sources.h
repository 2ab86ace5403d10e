#pragma once

#include "inversion/adjoint/slopes.h"
#include "waves/equation/equation.h"
#include "waves/loads/forcing.h"
#include "waves/scheme.h"

#include <tetwave/studies/gradient.h>

namespace tetwave::internal {

/// The sources of one shot, with the slopes that come through their loads. Every function but
/// record() is collective.
class ShotSources {
public:
  /// The weights of a load's Taylor terms, in a term of the step after so many.
  using Weights = std::function<std::vector<double>(unsigned term, std::uint64_t n_steps)>;

  /// The equation must outlive it.
  ShotSources(const Equation &equation, const std::vector<Source<3>> &given, SourceRules rules,
              const Scheme &scheme, std::uint64_t n_steps);

  /// Readies it for record(). The slopes by the sources themselves are found only if they are
  /// wanted.
  void start_adjoint(bool wants_sources);

  /// Takes the adjoint of the loads in one term of a step.
  template <typename Real>
  void record(unsigned term, std::uint64_t n_done, const Real *adjoint) {
    for (std::size_t k = 0; k < probes.size(); ++k)
      for (const auto &[entry, weight] : probes[k].functional)
        seen[term](static_cast<Index>(k), static_cast<Index>(n_done)) += weight * adjoint[entry];
  }

  /// For adjoints in this unit: adds the slopes by the fluids that sources lie in, and returns
  /// those by the sources.
  std::vector<SourceGradient<3>> end_shot(double unit, const Weights &weights,
                                          Slopes &slopes) const;

  std::unique_ptr<Load> load;
  /// The greatest acceleration that they give, on all ranks.
  double size;

private:
  /// A load that is tried in the place of a source's, with its wavelet.
  struct Probe {
    std::size_t source;
    /// The entry of the moment, as 3 a + i; nothing for the source's own shape.
    std::optional<unsigned> moment;
    Functional functional;
  };

  void add_probe(std::size_t source, std::optional<unsigned> moment, const SparseField &shape);
  /// By Taylor term and step: the slopes by what multiplies a probe's shape.
  RealMatrix by_taylor_term(Index probe, double unit, const Weights &weights) const;
  std::vector<double> by_wavelet(std::size_t source, const RealMatrix &by_term) const;

  const Equation &equation;
  const Model &model;
  const SourceRules rules;
  const double step;
  const unsigned order;
  const Index n_steps;

  const std::vector<Source<3>> sources;
  const Forcing forcing;
  /// As they multiply the shapes.
  std::vector<Wavelet> wavelets;
  /// For each source whose shape depends on a fluid, its cells.
  std::map<std::size_t, std::vector<Location>> in_fluid;
  bool has_gradients = false;
  std::vector<Probe> probes;
  /// By term: for each probe and step, its product with the adjoint.
  std::vector<RealMatrix> seen;
};

} // namespace tetwave::internal
