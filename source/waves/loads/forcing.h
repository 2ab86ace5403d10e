#pragma once

#include "waves/equation/attenuation.h"
#include "waves/loads/point_sources.h"
#include "waves/loads/source_loads.h"

namespace tetwave::internal {

/// Point sources as a run takes them. Every function is collective.
struct Forcing : SourceTerms {
  using SourceTerms::SourceTerms;

  /// The load for one wavelet of each source, as the steps carry it. In a fluid, pressures and
  /// forces are integrated twice, and an explosion is its moment over a modulus that may relax.
  std::unique_ptr<Load> load(std::vector<Wavelet> wavelets, const Model &model,
                             const Attenuation &attenuation, double step, unsigned order) const;

  /// The wavelets by which that load multiplies the shapes.
  std::vector<Wavelet> as_stepped(std::vector<Wavelet> wavelets, const Model &model,
                                  const Attenuation &attenuation, double step,
                                  unsigned order) const;

  /// The greatest acceleration that the sources give on this rank.
  double size(const std::vector<Source<3>> &sources) const;
};

/// The greatest size of the entries.
double size_of(const SparseField &shape);

} // namespace tetwave::internal
