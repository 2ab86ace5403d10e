#pragma once

#include "space/space.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// The values of a field at points.
class Receivers {
public:
  /// Collective.
  Receivers(const Space &space, const std::vector<Receiver<3>> &receivers);

  std::size_t n_values() const { return space.n_components * terms.size(); }
  /// Writes this rank's part of the values, by receiver and then component.
  void read(const Field &field, double *values) const;

private:
  const Space &space;
  /// For the first component.
  std::vector<SparseField> terms;
};

} // namespace tetwave::internal
