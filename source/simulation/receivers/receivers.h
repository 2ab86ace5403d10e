#pragma once

#include "space/space.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// Such as `Receiver 3 ('top')`.
std::string describe_receiver(const std::vector<Receiver<3>> &receivers, std::size_t index);

/// The values of a field at points.
class Receivers {
public:
  /// Collective. Those near the `sources` are never `fitted`.
  Receivers(const Space &space, const std::vector<Receiver<3>> &receivers, bool fitted = false,
            const std::vector<Vec3> &sources = {});

  std::size_t n_values() const { return space.n_components * n_receivers; }
  /// This rank's part of the values, by receiver and then component.
  std::vector<double> read(const Field &field) const;
  /// Writes only the `own_values`, times the field's `unit`.
  template <typename Real>
  void read_own(const Real *field, double unit, double *values) const;

  /// The places among all values of those that this rank has a part of.
  std::vector<std::size_t> own_values;

private:
  const Space &space;
  const std::size_t n_receivers;
  /// Of the own receivers, for the first component.
  std::vector<SparseField> terms;
};

} // namespace tetwave::internal
