#include "app/design/search.h"
#include "app/output/common_columns.h"
#include "base/simplex.h"

namespace tetwave::app {

using namespace internal;

namespace {

std::string compare_with_built_in(const Search &search, const Json &ranking) {
  const auto first_of = [&](bool built_in) {
    return std::find_if(ranking.begin(), ranking.end(),
                        [&](const Json &entry) { return entry["built_in"] == built_in; });
  };
  const Json &ours = *first_of(false);
  const Json &theirs = *first_of(true);
  return fmt::format("For a dispersion error of {:g}, the cheapest is {}. It takes {:.2f} times as "
                     "long as {}, the cheapest built-in element that was timed; timings vary by "
                     "several percent, and far more on a busy machine.",
                     search.options.target_error, ours["name"].get<std::string>(),
                     ours["seconds"].get<double>() / theirs["seconds"].get<double>(),
                     theirs["name"].get<std::string>());
}

} // namespace

Report report_design(const Search &search, const Json &state) {
  Report report;
  report.title = fmt::format("Design of mass-lumped {} of degree {}", simplices_name(search.dim),
                             fmt::join(search.degrees, ", "));
  const Json &elements = state["elements"];
  const std::size_t n_patterns = state["n_patterns"];
  const std::size_t n_searched = state["n_patterns_searched"];
  report.conclusion.push_back(
      n_patterns == 0 && !elements.empty()
          ? "The element has been polished."
          : fmt::format(
                "Patterns searched: {} of {}, from up to {} starts each. Elements found: {}.{}",
                n_searched, n_patterns, search.options.n_starts, elements.size(),
                n_searched < n_patterns ? " Go on with --resume."
                : elements.empty()      ? " More starts, nodes or degrees may find some."
                                        : ""));
  if (!state["ranking"].empty())
    report.conclusion.push_back(compare_with_built_in(search, state["ranking"]));

  const Column name{"name", "a new element is in the file of its name; ML marks a built-in one"};
  const Column nodes{"nodes", "of one cell"};
  constexpr std::size_t most_shown = 30;
  Json cheapest = elements;
  std::stable_sort(cheapest.begin(), cheapest.end(), [](const Json &a, const Json &b) {
    return a["estimated_cost"] < b["estimated_cost"];
  });
  cheapest.erase(cheapest.begin() +
                     static_cast<std::ptrdiff_t>(std::min(most_shown, cheapest.size())),
                 cheapest.end());
  report.add(tabulate(
      {"elements",
       elements.size() > most_shown ? "The elements that seem cheapest; design.json has all"
                                    : "Elements",
       {name,
        {"degree", "of the polynomials that the space holds in full"},
        nodes,
        {"free_parameters", "figures that the conditions leave open, and that have been optimized"},
        {"estimated_cost",
         "multiplications for a cube of one wavelength over one period, from a quick analysis"}},
       {}},
      cheapest));
  report.add(tabulate(
      {"ranking",
       "Cost of the target error",
       {name,
        nodes,
        {"N_E",
         "the elements per wavelength that reach it; at least 1.1 times those at which modes mix"},
        column::e_disp,
        column::e_vec,
        {"N_dt", "the time steps in one period"},
        {"seconds_per_cell", "measured for one product with the operator, on one thread"},
        {"seconds", "for a cube of one wavelength, in 2-D a square, over one period"}},
       {}},
      state["ranking"]));
  return report;
}

} // namespace tetwave::app
