#include "simulation/receivers/trace_columns.h"

#include <fmt/format.h>

#include <algorithm>

namespace tetwave::internal {

const std::vector<std::string> &quantity_names() {
  static const std::vector<std::string> names{"field",        "displacement", "velocity",
                                              "acceleration", "pressure",     "strain",
                                              "rotation",     "fibre_strain"};
  return names;
}

std::vector<TraceColumn> trace_columns(const std::vector<Quantity> &quantities,
                                       unsigned n_components) {
  constexpr std::array units{"", "m", "m/s", "m/s2", "Pa", "1", "rad", "1"};
  const Quantity field = n_components == 1 ? Quantity::pressure : Quantity::displacement;
  std::vector<TraceColumn> columns;
  for (const Quantity given : quantities) {
    const Quantity quantity = given == Quantity::field ? field : given;
    const auto index = static_cast<std::size_t>(quantity);
    const std::string prefix =
        quantities.size() > 1 ? "_" + quantity_names()[static_cast<std::size_t>(given)] : "";
    std::vector<std::string> components{"x", "y", "z"};
    if (quantity == Quantity::pressure || quantity == Quantity::fibre_strain)
      components = {""};
    else if (quantity == Quantity::strain)
      components = {"xx", "yy", "zz", "xy", "xz", "yz"};
    for (const std::string &component : components)
      columns.push_back({fmt::format("{}{}{}", prefix, component.empty() ? "" : "_", component),
                         quantity_names()[index], component,
                         static_cast<unsigned>(components.size()), quantity == field,
                         units[index]});
  }
  return columns;
}

} // namespace tetwave::internal
