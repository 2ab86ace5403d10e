#include "app/input/method_keys.h"

#include "base/text.h"
#include "fe/built_in.h"
#include "simulation/setup/dimensions.h"

#include <tetwave/time/lax_wendroff.h>

#include <algorithm>

namespace tetwave::app {
using namespace internal;

void declare_time_order(Parameters &parameters) {
  parameters.declare(
      "Time/Order", "0",
      "Of the Lax-Wendroff scheme: even, up to 40. 0 means twice the degree of the method.");
}

unsigned read_time_order(const Value &value) {
  const unsigned order = value.integer(0, LaxWendroff::max_order);
  return order == 0 ? 0 : value.blame([&] { return LaxWendroff(order).order(); });
}

template <int dim>
std::vector<Method<dim>> read_methods(Value &value) {
  std::vector<Method<dim>> methods;
  std::vector<std::string> resolved;
  std::vector<std::string> known = Method<dim>::names();
  known.insert(known.end(), {"paper", "all"});
  for (const std::string &name : value.names_or_file()) {
    std::vector<std::string> meant{name};
    if (fold_name(name) == "paper" || fold_name(name) == "all") {
      meant = fold_name(name) == "all" ? Method<dim>::names() : Method<dim>::paper_names();
      // Its analysis takes longer than all the others together.
      meant.erase(std::remove(meant.begin(), meant.end(), "ML5n115"), meant.end());
    } else if (const std::size_t star = name.find('*');
               star != std::string::npos && find_name(name.substr(0, star), known)) {
      meant = {value.blame([&] { return Method<dim>(name).name(); })};
    } else if (!find_name(name, known)) {
      meant = {value.part(name).resolve_path().string()};
      if (std::error_code ignored; !std::filesystem::exists(meant[0], ignored)) {
        value.blame([&] { refuse_other_dimension(name, dim); });
        value.fail("'{}' is neither a method nor an element file; {}", name, suggest(name, known));
      }
    }
    for (const std::string &each : meant) {
      const std::string entry =
          find_name(each, known) ? known[*find_name(each, known)] : '"' + each + '"';
      if (std::count(resolved.begin(), resolved.end(), entry) > 0)
        continue;
      resolved.push_back(entry);
      methods.push_back(value.blame([&] { return Method<dim>(each); }));
    }
  }
  if (methods.empty())
    value.fail("a method is needed");
  value.text = fmt::format("{}", fmt::join(resolved, ", "));
  return methods;
}

std::vector<Method<3>> read_methods_of_setups(Value &value) {
  return value.dim == 3 ? read_methods<3>(value) : with_dimension<3>(read_methods<2>(value));
}

template std::vector<Method<2>> read_methods(Value &);
template std::vector<Method<3>> read_methods(Value &);

} // namespace tetwave::app
