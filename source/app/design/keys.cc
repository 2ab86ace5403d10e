#include "app/commands.h"
#include "app/design/search.h"
#include "base/text.h"
#include "design/pattern.h"

#include <set>

namespace tetwave::app {

using namespace internal;

void declare_design(Parameters &parameters) {
  const auto key = [&](const char *name, const char *text, const char *meaning) {
    parameters.declare(name, text, meaning);
  };
  key("Dimension", "3", "3 for tetrahedra, or 2 for triangles.");
  key("Degree", "2", "From 1 to 7. Without a Space, several may be given.");
  key("Space", "",
      "Barycentric exponents, whose permutations span the space: '1, 0, 0, 0; 1, 1, 0, 0'. Empty "
      "searches all spaces.");
  key("Orbits", "",
      "The pattern of nodes, named as in element files: 'vertex, edge, face, cell4'. Empty takes "
      "the one that the space allows.");
  key("Exactness", "weak",
      "weak integrates the space times the polynomials of degree p - 2; classical, all polynomials "
      "of the degree of those products.");
  key("Free parameters", "cost",
      "What parameters that remain free are spent on: cost, step or error.");
  key("Polish", "", "An element file with rounded figures, to refine in place of a search.");
  key("Search/Most nodes", "0",
      "Without a Space; up to 200. 0 means those of Orbits, or else twice the dimension of the "
      "polynomials of that degree.");
  key("Search/Highest degree", "0",
      "Of the bubbles, without a Space; up to 12. 0 means twice the degree for tetrahedra, and two "
      "more than it for triangles.");
  key("Search/Starts", "1000", "Random starts for each pattern, up to 1000000.");
  key("Search/Seed", "1", "The same seed gives the same elements.");
  key("Search/Time limit", "0",
      "Seconds after which no further pattern is begun; --resume goes on from there. 0 means "
      "none.");
  key("Ranking/Target error", "0.001",
      "The dispersion error whose cost is compared, from 1e-8 to 0.1.");
  key("Ranking/Speed ratio", "1",
      "Of P and S waves, to compare in an elastic material; 1 means acoustic.");
  key("Ranking/Count", "5",
      "How many of the elements of each degree that seem cheapest are analysed in full and timed, "
      "beside the built-in ones.");
}

Search::Search(Parameters &parameters)
    : dim(parameters["Dimension"].integer(2, 3)),
      condition(parameters["Exactness"].named<LumpingCondition>(
          {{"weak", LumpingCondition::weak}, {"classical", LumpingCondition::classical}})),
      time_limit(parameters["Search/Time limit"].number(0)),
      n_ranked(parameters["Ranking/Count"].integer(0, 1000)) {
  const Value &degree = parameters["Degree"];
  std::set<unsigned> given;
  for (const std::string &text : split_words(degree.text, ",; \t"))
    given.insert(degree.part(text).integer(1, max_element_degree));
  degrees.assign(given.begin(), given.end());
  if (degrees.empty() || (degrees.size() > 1 && !parameters["Space"].empty()))
    degree.fail("one degree is needed");
  options.n_starts = parameters["Search/Starts"].integer(1, 1'000'000);
  options.seed = parameters["Search/Seed"].integer(0, 1'000'000'000);
  options.goal = parameters["Free parameters"].named<DesignGoal>(
      {{"cost", DesignGoal::cost}, {"step", DesignGoal::step}, {"error", DesignGoal::error}});
  options.target_error = parameters["Ranking/Target error"].number(1e-8, 0.1);
  const Value &ratio = parameters["Ranking/Speed ratio"];
  options.speed_ratio = ratio.number() == 1 ? 1 : ratio.number(1.2, 100);

  if (Value &file = parameters["Polish"]; !file.empty()) {
    for (const char *key :
         {"Dimension", "Degree", "Space", "Orbits", "Exactness", "Free parameters",
          "Search/Most nodes", "Search/Highest degree", "Search/Starts"})
      parameters.warn_if_unused(key, "beside Polish");
    const std::string text = file.blame([&] { return read_text(file.resolve_path()); });
    const ElementFile element = file.blame([&] { return parse_element_file(text); });
    dim = element.dim;
    degrees = {element.degree};
  } else if (!parameters["Space"].empty()) {
    for (const char *key : {"Search/Most nodes", "Search/Highest degree"})
      parameters.warn_if_unused(key, "beside a Space");
  }
}

std::vector<ElementPattern> Search::patterns(Parameters &parameters,
                                             const Progress &progress) const {
  if (!parameters["Polish"].empty())
    return {};
  const Value &pattern = parameters["Orbits"];
  std::vector<std::string> orbits;
  unsigned n_nodes = 0;
  for (const std::string &name : split_words(pattern.text, ",; \t\"")) {
    const OrbitKind &kind =
        pattern.blame([&]() -> const OrbitKind & { return find_orbit_kind(name, dim); });
    orbits.push_back(kind.name);
    n_nodes += kind.n_points;
  }
  if (const Value &space = parameters["Space"]; !space.empty()) {
    ElementPattern given{dim, degrees[0], {}, orbits, condition};
    for (const std::string &piece : split(space.text, ";]"))
      if (const std::vector<std::string> words = split_words(piece, ",[ \t"); !words.empty()) {
        given.space.emplace_back();
        for (const std::string &word : words)
          given.space.back().push_back(space.part(word).integer(0, max_space_degree));
      }
    given.orbits = space.blame([&] { return names_of(Pattern(given).orbits); });
    return {given};
  }
  std::vector<ElementPattern> all;
  const Value &limit = parameters["Search/Most nodes"];
  const unsigned most = limit.integer(0, max_element_nodes);
  for (const unsigned degree : degrees) {
    const unsigned highest = parameters["Search/Highest degree"].integer(0, max_space_degree);
    for (const ElementPattern &each : limit.blame([&] {
           return enumerate_patterns(dim, degree, condition,
                                     most > 0      ? most
                                     : n_nodes > 0 ? n_nodes
                                                   : 2 * n_polynomials(degree, dim),
                                     highest, progress);
         }))
      if (orbits.empty() ||
          std::is_permutation(orbits.begin(), orbits.end(), each.orbits.begin(), each.orbits.end()))
        all.push_back(each);
  }
  return all;
}

} // namespace tetwave::app
