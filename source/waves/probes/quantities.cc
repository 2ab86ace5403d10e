#include "waves/probes/quantities.h"

#include "base/errors.h"
#include "waves/probes/fibres.h"
#include "waves/probes/motion.h"
#include "waves/probes/pressure.h"
#include "waves/probes/strain.h"

namespace tetwave::internal {

const std::vector<QuantityKind> &quantity_kinds() {
  constexpr auto everywhere = QuantityKind::everywhere;
  constexpr auto in_solids = QuantityKind::in_solids;
  const std::vector<std::string> scalar{""};
  const std::vector<std::string> vector{"x", "y", "z"};
  const std::vector<std::string> tensor{"xx", "yy", "zz", "xy", "xz", "yz"};
  // clang-format off
  static const std::vector<QuantityKind> kinds{
      {Quantity::field, "field", "", {}, everywhere, {}, nullptr},
      {Quantity::displacement, "displacement", "m", vector, everywhere, {false, true}, probes::motion<0>},
      {Quantity::velocity, "velocity", "m/s", vector, everywhere, {false, true}, probes::motion<1>},
      {Quantity::acceleration, "acceleration", "m/s2", vector, everywhere, {false, true}, probes::motion<2>},
      {Quantity::pressure, "pressure", "Pa", scalar, everywhere, {true, false}, probes::pressure, nullptr, true},
      {Quantity::strain, "strain", "1", tensor, in_solids, {true, true}, probes::strain},
      {Quantity::rotation, "rotation", "rad", vector, in_solids, {true, true}, probes::rotation},
      {Quantity::fibre_strain, "fibre_strain", "1", scalar, in_solids, {}, nullptr, probes::fibre_strains},
      {Quantity::stress, "stress", "Pa", tensor, in_solids, {true, true}, probes::stress},
      {Quantity::strain_rate, "strain_rate", "1/s", tensor, in_solids, {true, true}, probes::rate_of<probes::strain>},
      {Quantity::rotation_rate, "rotation_rate", "rad/s", vector, in_solids, {true, true}, probes::rate_of<probes::rotation>},
      {Quantity::normal_velocity, "normal_velocity", "m/s", scalar, QuantityKind::on_apertures, {false, true}, probes::normal_velocity}};
  // clang-format on
  return kinds;
}

const QuantityKind &kind_of(Quantity quantity) {
  for (const QuantityKind &kind : quantity_kinds())
    if (kind.quantity == quantity)
      return kind;
  reject("there is no Quantity {}", static_cast<int>(quantity));
}

const QuantityKind &kind_in_model(Quantity quantity, unsigned n_components) {
  const Quantity field = n_components == 1 ? Quantity::pressure : Quantity::displacement;
  return kind_of(quantity == Quantity::field ? field : quantity);
}

std::vector<TraceColumn> trace_columns(const std::vector<Quantity> &quantities,
                                       unsigned n_components, unsigned dim) {
  std::vector<TraceColumn> columns;
  for (const Quantity given : quantities) {
    const QuantityKind &kind = kind_in_model(given, n_components);
    const std::string prefix = quantities.size() > 1 ? "_" + kind_of(given).name : "";
    // The plane has the components without z, but turns about z alone.
    std::vector<std::string> components;
    std::copy_if(kind.components.begin(), kind.components.end(), std::back_inserter(components),
                 [&](const std::string &name) {
                   return dim == 3 ||
                          (name.find('z') != std::string::npos) ==
                              (given == Quantity::rotation || given == Quantity::rotation_rate);
                 });
    for (const std::string &component : components)
      columns.push_back({fmt::format("{}{}{}", prefix, component.empty() ? "" : "_", component),
                         kind.name, component, static_cast<unsigned>(components.size()),
                         &kind == &kind_in_model(Quantity::field, n_components), kind.unit});
  }
  return columns;
}

} // namespace tetwave::internal
