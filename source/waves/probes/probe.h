#pragma once

#include "space/functionals.h"

#include <tetwave/simulation/points.h>

namespace tetwave::internal {

/// What a quantity is made from at one receiver: the field's value and gradient there.
struct Probe {
  /// A row for each component of the field, and columns for its value and the three derivatives.
  using Weights = std::function<RealMatrix(const Material<3> &)>;

  /// A weighted sum of those.
  Functional combine(const Weights &weights) const;

  const Model &model;
  const std::vector<Location> &holders;
  std::vector<CellTerm> terms;
  bool is_in_fluid;
};

/// One of the values that a receiver records.
struct Channel {
  Functional functional;
  /// How often it is to be differentiated in time; from -2 to 2.
  int time_order = 0;
  /// If this is over 1, it stands for so many channels: the functional on each component in turn.
  unsigned n_copies = 1;
};

/// Such as `Receiver 3 ('top')`.
std::string describe_receiver(const std::vector<Receiver<3>> &receivers, std::size_t index);

} // namespace tetwave::internal
