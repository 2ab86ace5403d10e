#pragma once

#include "app/input/parameters.h"
#include "app/output/report.h"

#include <tetwave/design/design.h>

namespace tetwave::app {

/// What the parameters of `design` ask for.
struct Search {
  explicit Search(Parameters &parameters);

  /// Given, or enumerated; none for an element that is to be polished.
  std::vector<ElementPattern> patterns(Parameters &parameters, const Progress &progress) const;

  unsigned dim;
  std::vector<unsigned> degrees;
  LumpingCondition condition;
  DesignOptions options;
  /// 0 for none.
  double time_limit;
  unsigned n_ranked;
};

/// The tables and the conclusion, from the contents of design.json.
Report report_design(const Search &search, const internal::Json &state);

} // namespace tetwave::app
