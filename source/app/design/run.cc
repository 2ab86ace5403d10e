#include "app/commands.h"
#include "app/design/search.h"
#include "app/output/folder_lock.h"
#include "app/output/progress_line.h"
#include "base/files.h"
#include "base/parallel.h"
#include "base/text.h"

#include <iostream>

namespace tetwave::app {

using namespace internal;

namespace {

/// The output folder; but a polished element gets a new one in it if that has a search, or the
/// element itself, which its results would replace.
std::filesystem::path folder_for(const Parameters &parameters,
                                 const std::filesystem::path &output) {
  const Value &file = parameters["Polish"];
  if (file.empty() || !is_plain_file(output / "design.json"))
    return output;
  std::error_code ignored;
  const Json earlier = Json::parse(read_text(output / "design.json"), nullptr, false);
  if (earlier.is_object() && earlier.value("settings", Json::object()).contains("Polish") &&
      !std::filesystem::equivalent(std::filesystem::path(file.text).parent_path(), output, ignored))
    return output;
  for (unsigned n = 1;; ++n)
    if (auto folder = output / fmt::format("polished-{}", n);
        !std::filesystem::exists(folder, ignored))
      return folder;
}

/// A search, whose state is what design.json holds.
class DesignRun {
public:
  DesignRun(Parameters &parameters, const RunOptions &options)
      : parameters(parameters), search(parameters), folder(folder_for(parameters, options.output)) {
    search.options.n_threads = options.n_threads;
    search.options.progress = [this](const std::string &stage, double done) {
      line.update(stage, done);
    };
    list_patterns();
    std::map<std::string, std::string> settings = parameters.changed_values();
    settings.erase("Search/Time limit");
    settings.erase("Ranking/Count");
    state = {
        {"complete", false},        {"settings", settings},      {"n_patterns", patterns.size()},
        {"n_patterns_searched", 0}, {"elements", Json::array()}, {"ranking", Json::array()}};
    lock.emplace(folder);
    if (std::error_code ignored; std::filesystem::exists(folder / "design.json", ignored))
      in_context((folder / "design.json").string(), [&] { take_earlier(options.resume); });
  }

  void run() {
    if (const Value &file = parameters["Polish"]; !file.empty() && state["elements"].empty())
      add(file.blame([&] { return polish_element(read_text(file.text), search.options); }),
          search.degrees[0]);
    solve_patterns();
    search.dim == 3 ? rank<3>() : rank<2>();
    state["complete"] = state["n_patterns_searched"] == patterns.size();
    if (state["elements"].empty())
      parameters.warnings.add(Warning{"no-element", "The search found no element."});
    const Report report = save();
    line.note("");
    std::cout << report.as_text() << "Results are in " << (folder / "report.html").string() << "\n";
  }

private:
  /// A list cannot be resumed, so one that takes longer than the time limit is refused.
  void list_patterns() {
    constexpr double least_seconds = 5;
    const double start = wall_seconds();
    patterns = search.patterns(parameters, [&](const std::string &stage, double done) {
      line.update(stage, done);
      if (search.time_limit > 0 &&
          wall_seconds() - start > std::max(search.time_limit, least_seconds))
        reject("listing the patterns takes longer than Search/Time limit; raise that, or allow "
               "fewer nodes or a lower Search/Highest degree");
    });
  }

  /// Hours of searching are never overwritten.
  void take_earlier(bool resume) {
    Json earlier;
    try {
      earlier = parse_json(read_text(folder / "design.json"));
      const bool is_same = earlier.at("settings") == state["settings"] &&
                           earlier.at("n_patterns") == patterns.size();
      if (!resume && earlier.at("complete") == false)
        reject("this search is unfinished; go on with --resume, or take another --output");
      if (!resume)
        return;
      if (!is_same)
        reject("this is a search with other parameters, so it cannot be resumed");
      state["n_patterns_searched"] =
          std::min(earlier.at("n_patterns_searched").get<std::size_t>(), patterns.size());
      for (const Json &entry : earlier.at("elements"))
        add({read_text(folder /
                       std::filesystem::path(entry.at("file").get<std::string>()).filename()),
             entry.at("nodes"), entry.at("free_parameters"), entry.at("estimated_cost")},
            entry.at("degree"));
    } catch (const Json::exception &) {
      reject("this is not the state of a search; move it away, or take another --output");
    }
  }

  void add(const DesignedElement &element, unsigned degree) {
    const std::string stem = fmt::format("D{}n{}", degree, element.n_nodes);
    const std::string name = fmt::format("{}-{}", stem, ++counts[stem]);
    files[name + ".json"] = element.text;
    state["elements"].push_back({{"name", name},
                                 {"file", name + ".json"},
                                 {"degree", degree},
                                 {"nodes", element.n_nodes},
                                 {"free_parameters", element.n_free_parameters},
                                 {"estimated_cost", element.estimated_cost}});
  }

  void solve_patterns() {
    constexpr double seconds_between_saves = 10;
    const double start = wall_seconds();
    double last_saved = start;
    DesignOptions options = search.options;
    for (std::size_t k = state["n_patterns_searched"]; k < patterns.size(); ++k) {
      if (patterns.size() > 1)
        options.progress = [&](const std::string & /*stage*/, double /*done*/) {
          line.update("searching the patterns",
                      static_cast<double>(k) / static_cast<double>(patterns.size()));
        };
      for (const DesignedElement &element : design_elements(patterns[k], options)) {
        add(element, patterns[k].degree);
        line.note(fmt::format("[{}/{}] found {}", k + 1, patterns.size(),
                              state["elements"].back()["name"].get<std::string>()));
      }
      state["n_patterns_searched"] = k + 1;
      if (search.time_limit > 0 && wall_seconds() - start > search.time_limit)
        break;
      if (wall_seconds() - last_saved > seconds_between_saves) {
        save();
        last_saved = wall_seconds();
      }
    }
    save();
  }

  template <int dim>
  void rank() {
    std::vector<std::pair<ElementDefinition<dim>, bool>> chosen; // and whether built in
    std::vector<Json> elements = state["elements"];
    std::stable_sort(elements.begin(), elements.end(), [](const Json &a, const Json &b) {
      return a["estimated_cost"] < b["estimated_cost"];
    });
    std::map<unsigned, unsigned> of_degree;
    for (const Json &entry : elements)
      if (++of_degree[entry["degree"]] <= search.n_ranked)
        chosen.emplace_back(ElementDefinition<dim>::from_text(files[entry["file"]], entry["name"]),
                            false);
    if (chosen.empty())
      return;
    const std::vector<std::string> names = ElementDefinition<dim>::built_in_names();
    const unsigned highest = ElementDefinition<dim>(names.back()).degree();
    for (const std::string &name : names)
      if (const unsigned degree = ElementDefinition<dim>(name).degree();
          of_degree.count(degree) > 0 || (degree == highest && of_degree.rbegin()->first > highest))
        chosen.emplace_back(name, true);
    Json &ranking = state["ranking"];
    for (const auto &[element, is_built_in] : chosen) {
      line.note(
          fmt::format("[{}/{}] rating {}", ranking.size() + 1, chosen.size(), element.name()));
      const ElementCost cost = measure_cost(element, search.options);
      ranking.push_back({{"name", element.name()},
                         {"built_in", is_built_in},
                         {"nodes", element.n_nodes()},
                         {"N_E", cost.elements_per_wavelength},
                         {"e_disp", cost.e_disp},
                         {"e_vec", cost.e_vec},
                         {"N_dt", cost.steps_per_period},
                         {"seconds_per_cell", cost.seconds_per_cell},
                         {"seconds", cost.seconds}});
    }
    std::stable_sort(ranking.begin(), ranking.end(),
                     [](const Json &a, const Json &b) { return a["seconds"] < b["seconds"]; });
  }

  Report save() {
    Report report = report_design(search, state);
    report.files = files;
    report.parameters = parameters.print(false);
    report.warnings = parameters.warnings.all();
    report.add_json("design.json", state);
    report.save(folder, "design");
    return report;
  }

  Parameters &parameters;
  Search search;
  const std::filesystem::path folder;
  ProgressLine line;
  std::optional<FolderLock> lock;
  std::vector<ElementPattern> patterns;
  Json state;
  /// The element files, by name.
  std::map<std::string, std::string> files;
  std::map<std::string, unsigned> counts;
};

} // namespace

void run_design(Parameters &parameters, const RunOptions &options) {
  DesignRun(parameters, options).run();
}

} // namespace tetwave::app
