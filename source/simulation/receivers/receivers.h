#pragma once

#include "space/space.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// Such as `Receiver 3 ('top')`.
std::string describe_receiver(const std::vector<Receiver<3>> &receivers, std::size_t index);

/// Values at points, from which their traces follow.
class Receivers {
public:
  /// Collective. Those near the `sources` are never `fitted`.
  Receivers(const Space &space, const std::vector<Receiver<3>> &receivers, bool fitted = false,
            const std::vector<Vec3> &sources = {},
            const std::vector<Quantity> &quantities = {Quantity::field});

  std::size_t n_values() const { return time_orders.size(); }
  /// This rank's part of the values, by receiver, quantity and component.
  std::vector<double> read(const Field &field) const;
  /// Writes only the `own_values`, times the field's `unit`.
  template <typename Real>
  void read_own(const Real *field, double unit, double *values) const;

  /// The places among all values of those that this rank has a part of.
  std::vector<std::size_t> own_values;

  /// For each of all values, how often it is to be differentiated in time; from -2 to 2.
  std::vector<std::int8_t> time_orders;

private:
  /// An own value is one of the `terms`, with an offset to its entries.
  struct Column {
    std::size_t term;
    std::size_t offset;
  };

  /// The next `n_components` values, which are those of a term at each component of the field.
  void add(SparseField term, unsigned n_components, int time_order);

  std::size_t stride;
  unsigned n_threads;
  std::vector<SparseField> terms;
  std::vector<Column> columns;
};

} // namespace tetwave::internal
