#pragma once

#include "waves/probes/probe.h"

namespace tetwave::internal {

/// A quantity that receivers can record. Each is a line in the table of quantities.cc.
struct QuantityKind {
  /// Where it exists.
  enum Domain { everywhere, in_solids, on_apertures };

  /// The channels of each receiver, for a quantity that is not of one point. Collective.
  using Spread = std::vector<std::vector<Channel>> (*)(const Model &,
                                                       const std::vector<Receiver<3>> &);

  Quantity quantity;
  std::string name;
  /// If all else is in SI units.
  std::string unit;
  /// Such as "x" or "xy"; one empty one for a scalar.
  std::vector<std::string> components;
  Domain domain;
  /// Whether it takes the field's gradient in a solid, and in a fluid or an acoustic material.
  std::array<bool, 2> takes_gradient;
  /// One of these two is null.
  std::vector<Channel> (*at_point)(const Probe &);
  Spread spread = nullptr;
  /// Whether on a sea floor it is the fluid's; all others are the solid's.
  bool prefers_fluid = false;
};

const std::vector<QuantityKind> &quantity_kinds();
const QuantityKind &kind_of(Quantity quantity);
/// Quantity::field stands for another one.
const QuantityKind &kind_in_model(Quantity quantity, unsigned n_components);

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
                                       unsigned n_components, unsigned dim);

} // namespace tetwave::internal
