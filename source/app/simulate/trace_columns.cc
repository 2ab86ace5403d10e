#include "app/simulate/trace_columns.h"

#include "app/input/columns.h"
#include "base/text.h"

#include <boost/algorithm/string/replace.hpp>

namespace tetwave::app {

using namespace internal;

std::vector<Quantity> read_quantities(Parameters &parameters) {
  const Value &value = parameters["Receivers/Quantity"];
  std::vector<Quantity> quantities;
  std::string text = value.text;
  for (const char *spelling : {"fibre strain", "fiber strain", "fiber_strain"})
    boost::ireplace_all(text, spelling, "fibre_strain");
  for (const std::string &name : split_words(text, ",; \t")) {
    const auto quantity = static_cast<Quantity>(value.part(name).choice(quantity_names()));
    if (std::count(quantities.begin(), quantities.end(), quantity) == 0)
      quantities.push_back(quantity);
  }
  return quantities.empty() ? std::vector{Quantity::field} : quantities;
}

ReferenceTraces read_reference(Parameters &parameters, const SimulationSetup<3> &setup,
                               unsigned n_components) {
  Value &file = parameters["Receivers/Reference file"];
  if (file.empty())
    return {};
  const std::filesystem::path path = file.resolve_path();
  const auto fail = [&](const std::string &message) {
    file.fail("{}: {}", path.string(), message);
  };
  const TitledColumns table = file.blame([&] {
    const std::string text = read_text(path);
    return in_context(path.string(), [&] { return parse_titled_columns(text); });
  });
  std::map<std::string, std::size_t> places;
  for (std::size_t k = 1; k < table.titles.size(); ++k)
    if (!places.emplace(fold_name(table.titles[k]), k).second)
      fail(fmt::format("two columns have the title '{}'", excerpt(table.titles[k])));
  const std::vector<double> &times = table.columns[0];
  if (times.size() < 2 ||
      std::adjacent_find(times.begin(), times.end(), std::greater_equal<>()) != times.end())
    fail("its first column must have two or more times, which grow");

  const std::vector<TraceColumn> columns = trace_columns(setup.quantities, n_components);
  ReferenceTraces traces;
  for (std::size_t k = 0; k < setup.receivers.size(); ++k)
    for (std::size_t first = 0; first < columns.size(); first += columns[first].n_components) {
      const std::size_t before = traces.size();
      for (std::size_t c = first; c < first + columns[first].n_components; ++c)
        if (const auto found = places.find(fold_name(setup.receivers[k].name + columns[c].suffix));
            found != places.end())
          traces.emplace(std::pair{k, c}, Samples(times, table.columns[found->second]));
      if ((traces.size() - before) % columns[first].n_components != 0)
        fail(fmt::format("it has some components of '{}', but not all {}",
                         excerpt(setup.receivers[k].name),
                         columns[first].n_components == 3 ? "three" : "six"));
    }
  if (traces.empty())
    fail(fmt::format("no column has the title of a trace, such as '{}'",
                     (setup.receivers.empty() ? "R1" : setup.receivers[0].name) +
                         columns[0].suffix));
  if (times.front() > 0.1 * setup.time.end_time || times.back() < 0.9 * setup.time.end_time)
    parameters.warn("short-reference", "Receivers/Reference file",
                    fmt::format("has the times from {:g} to {:g}, and the misfits are only for "
                                "those. Check its unit of time.",
                                times.front(), times.back()));
  return traces;
}

} // namespace tetwave::app
