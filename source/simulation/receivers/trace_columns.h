#pragma once

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// In the order of the enumeration.
const std::vector<std::string> &quantity_names();

/// One of the values that a receiver records.
struct TraceColumn {
  /// Its title is the receiver's name and this.
  std::string suffix;
  std::string quantity;
  /// Such as "x" or "xy"; empty for a scalar.
  std::string component;
  unsigned n_components;
  /// Whether the quantity is the model's field.
  bool is_field;
  /// If all else is in SI units.
  std::string unit;
};

std::vector<TraceColumn> trace_columns(const std::vector<Quantity> &quantities,
                                       unsigned n_components);

} // namespace tetwave::internal
