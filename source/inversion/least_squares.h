#pragma once

#include "base/linear_algebra.h"

#include <tetwave/studies/gradient.h>

namespace tetwave::internal {

/// One shot's traces and data, with a row for each time and a column for each trace.
struct ShotComparison {
  ShotComparison(std::size_t shot, const Traces &traces, const Traces &given,
                 const MisfitSettings &settings);

  ShotMisfit misfit() const;

  const double interval;
  RealMatrix ours;
  /// Both are zero where there are none.
  RealMatrix data;
  RealMatrix weights;
  /// Ours after the filter that stands for the source.
  RealMatrix fitted;

private:
  void fit_filter(const MisfitSettings &settings);

  /// The filter's lags in samples, with their factors.
  std::vector<Index> lags;
  RealVector filter;
};

} // namespace tetwave::internal
