#include "app/simulate/trace_columns.h"

#include "app/input/titled_columns.h"
#include "base/text.h"

#include "formats/words.h"
#include <boost/algorithm/string/replace.hpp>

namespace tetwave::app {

using namespace internal;

namespace {

/// Finds the column of each trace by its title: as traces.csv writes it, or else in another case
/// or spelling, if that fits no other trace.
class TitleMatcher {
public:
  TitleMatcher(const TitledColumns &table, const std::vector<std::string> &wanted) {
    for (const std::string &title : wanted)
      ++n_wanted[fold_name(title)];
    for (std::size_t k = 0; k < table.titles.size(); ++k) {
      const std::string &title = table.titles[k];
      if (k == table.time_column || title.empty())
        continue;
      // An apostrophe keeps a spreadsheet from taking a name for a formula.
      const bool is_guarded = title[0] == '\'' && title.find_first_of("=+-@") == 1;
      exact.emplace(is_guarded ? title.substr(1) : title, k);
      alike.emplace(fold_name(is_guarded ? title.substr(1) : title), k);
    }
  }

  std::optional<std::size_t> find(const std::string &title) const {
    const bool is_exact = exact.count(title) > 0;
    const auto [first, end] =
        is_exact ? exact.equal_range(title) : alike.equal_range(fold_name(title));
    if (first == end || (!is_exact && n_wanted.at(fold_name(title)) > 1))
      return std::nullopt;
    if (std::next(first) != end)
      reject("two columns have the title '{}'", excerpt(title));
    return first->second;
  }

private:
  std::multimap<std::string, std::size_t> exact;
  std::multimap<std::string, std::size_t> alike;
  std::map<std::string, std::size_t> n_wanted;
};

std::vector<std::string> titles_of(const std::vector<Receiver<3>> &receivers,
                                   const std::vector<TraceColumn> &columns) {
  std::vector<std::string> titles;
  for (const Receiver<3> &receiver : receivers)
    for (const TraceColumn &column : columns)
      titles.push_back(receiver.name + column.suffix);
  return titles;
}

std::vector<double> times_of(const TitledColumns &table) {
  std::vector<double> times = table.numbers(table.time_column);
  if (times.size() < 2 ||
      std::adjacent_find(times.begin(), times.end(), std::greater_equal<>()) != times.end())
    reject("its column '{}' must have two or more times, which grow",
           excerpt(table.titles[table.time_column]));
  return times;
}

ReferenceTraces match_traces(const TitledColumns &table, const std::vector<double> &times,
                             const std::vector<Receiver<3>> &receivers,
                             const std::vector<TraceColumn> &columns) {
  const std::vector<std::string> titles = titles_of(receivers, columns);
  const TitleMatcher matcher(table, titles);
  ReferenceTraces traces;
  for (std::size_t k = 0; k < receivers.size(); ++k)
    for (std::size_t first = 0; first < columns.size(); first += columns[first].n_components) {
      const std::size_t before = traces.size();
      for (std::size_t c = first; c < first + columns[first].n_components; ++c)
        if (const std::optional<std::size_t> place = matcher.find(titles[k * columns.size() + c]))
          traces.emplace(std::pair{k, c}, Samples(times, table.numbers(*place)));
      if ((traces.size() - before) % columns[first].n_components != 0)
        reject("it has some components of '{}', but not all {}", excerpt(receivers[k].name),
               columns[first].n_components == 2   ? "two"
               : columns[first].n_components == 3 ? "three"
                                                  : "six");
    }
  if (traces.empty())
    reject("no column has the title of a trace, such as '{}'",
           titles.empty() ? "R1" + columns[0].suffix : titles[0]);
  return traces;
}

} // namespace

std::vector<Quantity> read_quantities(Parameters &parameters) {
  const Value &value = parameters["Receivers/Quantity"];
  std::vector<Quantity> quantities;
  std::vector<std::pair<std::string, Quantity>> known;
  for (const QuantityKind &kind : quantity_kinds())
    known.emplace_back(kind.name, kind.quantity);
  std::string text = value.text;
  for (const char *spelling : {"fibre strain", "fiber strain", "fiber_strain"})
    boost::ireplace_all(text, spelling, "fibre_strain");

  for (const char *name : {"strain rate", "rotation rate", "normal velocity"})
    boost::ireplace_all(text, name, boost::replace_all_copy(std::string(name), " ", "_"));
  for (const std::string &name : split_words(text, ",; \t")) {
    const Quantity quantity = value.part(name).named(known);
    if (std::count(quantities.begin(), quantities.end(), quantity) == 0)
      quantities.push_back(quantity);
  }
  return quantities.empty() ? std::vector{Quantity::field} : quantities;
}

Traces read_csv_traces(const std::filesystem::path &file, const Recording &recording,
                       Warnings &warnings) {
  const std::string text = read_long_text(file);
  return in_context(file.string(), [&] {
    const TitledColumns table(text);
    const std::vector<std::string> titles =
        titles_of(recording.receivers,
                  trace_columns(recording.quantities, recording.n_components, recording.dimension));
    const TitleMatcher matcher(table, titles);
    Traces traces{times_of(table), {}};
    traces.values.assign(traces.times.size() * titles.size(), std::nan(""));
    std::set<std::size_t> used{table.time_column};
    for (std::size_t column = 0; column < titles.size(); ++column)
      if (const std::optional<std::size_t> place = matcher.find(titles[column])) {
        used.insert(*place);
        const std::vector<double> values = table.numbers(*place);
        for (std::size_t k = 0; k < values.size(); ++k)
          traces.values[k * titles.size() + column] = values[k];
      }
    if (used.size() == 1)
      reject("no column has the title of a trace, such as '{}'", titles[0]);
    for (std::size_t k = 0; k < table.titles.size(); ++k)
      if (used.count(k) == 0 && !table.titles[k].empty()) {
        warnings.push_back(
            {"data-geometry", fmt::format("{}: its column '{}' is no trace of the run, and is not "
                                          "used. Check the receivers and their Quantity.",
                                          file.string(), excerpt(table.titles[k]))});
        break;
      }
    return traces;
  });
}

ReferenceTraces read_reference(Parameters &parameters, const SimulationSetup<3> &setup,
                               unsigned n_components) {
  Value &file = parameters["Receivers/Reference file"];
  if (file.empty())
    return {};
  const std::filesystem::path path = file.resolve_path();
  std::vector<double> times;
  std::string unit;
  ReferenceTraces traces = file.blame([&] {
    const std::string text = read_text(path);
    return in_context(path.string(), [&] {
      const TitledColumns table(text);
      times = times_of(table);
      unit = table.titles[table.time_column] + " " + table.time_unit;
      return match_traces(table, times, setup.receivers,
                          trace_columns(setup.quantities, n_components, file.dim));
    });
  });
  for (const std::string &word : split_words(unit, "()[]/ "))
    if (find_name(word, {"ms", "msec", "us", "µs", "ns", "min"}))
      parameters.warn("table-units", "Receivers/Reference file",
                      fmt::format("has its times in {}, and they are taken as they stand. Convert "
                                  "them if the rest of the problem has another unit.",
                                  word));
  if (times.front() > 0.1 * setup.time.end_time || times.back() < 0.9 * setup.time.end_time)
    parameters.warn("short-reference", "Receivers/Reference file",
                    fmt::format("has the times from {:g} to {:g}, and the misfits are only for "
                                "those. Check its unit of time.",
                                times.front(), times.back()));
  return traces;
}

} // namespace tetwave::app
