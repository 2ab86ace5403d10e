#include <tetwave/design/design.h>

#include "base/errors.h"
#include "base/parallel.h"
#include "design/rating.h"
#include "design/solutions.h"

namespace tetwave {

using namespace internal;

namespace {

/// A solution that makes an element.
struct Candidate {
  RealVector x;
  std::string text;
  QuickRating rating;
};

class Designer {
public:
  Designer(const Pattern &pattern, const DesignOptions &options)
      : equations(pattern), options(options), n_threads(thread_count(options.n_threads)) {
    require_valid(options);
  }

  /// An InputError that names the check if the element fails one.
  Candidate verify(const RealVector &x) const {
    const std::vector<std::string> figures = equations.polish(x);
    if (figures.empty())
      reject("the figures do not converge to a solution of the conditions");
    const std::string text = element_text(equations.pattern, figures);
    const AnyMethod method = equations.pattern.dim == 3
                                 ? AnyMethod(Method<3>(ElementDefinition<3>::from_text(text, "")))
                                 : Method<2>(ElementDefinition<2>::from_text(text, ""));
    return {x, text, QuickRating(method, options)};
  }

  DesignedElement describe(const Candidate &candidate) const {
    return {candidate.text, equations.pattern.n_nodes(),
            static_cast<unsigned>(equations.free_directions(candidate.x).cols()),
            candidate.rating.cost};
  }

  std::vector<DesignedElement> search() const {
    std::vector<RealVector> isolated;
    std::vector<RealVector> of_families;
    find_solutions(isolated, of_families);
    std::vector<Candidate> found = keep_elements(isolated);
    if (const std::vector<Candidate> members = keep_elements(of_families); !members.empty())
      found.push_back(climb(members));
    std::stable_sort(found.begin(), found.end(), [](const Candidate &a, const Candidate &b) {
      return a.rating.cost < b.rating.cost;
    });
    std::vector<DesignedElement> elements(found.size());
    std::transform(found.begin(), found.end(), elements.begin(),
                   [&](const Candidate &each) { return describe(each); });
    return elements;
  }

  const Equations equations;

private:
  void find_solutions(std::vector<RealVector> &isolated,
                      std::vector<RealVector> &of_families) const {
    constexpr unsigned block = 64;
    constexpr std::size_t most_isolated = 100;
    constexpr std::size_t most_of_families = 16;
    for (unsigned first = 0; first < options.n_starts && of_families.size() < most_of_families;
         first += block) {
      std::vector<std::optional<RealVector>> solutions(std::min(block, options.n_starts - first));
      parallel_for(solutions.size(), n_threads, [&](std::size_t k) {
        solutions[k] = solve_from_random_start(equations, (options.seed << 24U) + first + k);
      });
      for (const std::optional<RealVector> &solution : solutions) {
        if (!solution)
          continue;
        const RealVector x = in_standard_order(equations.pattern, *solution);
        const bool is_free = equations.free_directions(x).cols() > 0;
        std::vector<RealVector> &known = is_free ? of_families : isolated;
        if (known.size() < (is_free ? most_of_families : most_isolated) &&
            std::none_of(known.begin(), known.end(),
                         [&](const RealVector &other) { return (other - x).norm() < 1e-5; }))
          known.push_back(x);
      }
      if (options.progress)
        options.progress("solving the conditions",
                         static_cast<double>(first + solutions.size()) / options.n_starts);
    }
  }

  std::vector<Candidate> keep_elements(const std::vector<RealVector> &solutions) const {
    std::vector<std::optional<Candidate>> verified(solutions.size());
    parallel_for(solutions.size(), n_threads, [&](std::size_t k) {
      try {
        verified[k] = verify(solutions[k]);
      } catch (const InputError &) {
        verified[k].reset(); // a quadrature rule, but no element
      }
    });
    std::vector<Candidate> elements;
    for (const std::optional<Candidate> &each : verified)
      if (each)
        elements.push_back(*each);
    return elements;
  }

  /// A compass search along the family, from the best of its members.
  Candidate climb(const std::vector<Candidate> &members) const {
    double least_s_max = members[0].rating.s_max;
    for (const Candidate &member : members)
      least_s_max = std::min(least_s_max, member.rating.s_max);
    const auto badness = [&](const Candidate &candidate) {
      const QuickRating &rating = candidate.rating;
      if (options.goal != DesignGoal::error)
        return options.goal == DesignGoal::step ? rating.s_max : rating.cost;
      return rating.s_max <= 4 * least_s_max ? rating.error_constant
                                             : std::numeric_limits<double>::infinity();
    };
    const auto best_of = [&](const std::vector<Candidate> &all) {
      return *std::min_element(all.begin(), all.end(),
                               [&](auto &a, auto &b) { return badness(a) < badness(b); });
    };
    Candidate best = best_of(members);
    constexpr unsigned most_rounds = 30;
    double stride = 0.02;
    for (unsigned round = 1; round <= most_rounds && stride > 5e-4; ++round) {
      const RealMatrix directions = equations.free_directions(best.x);
      std::vector<RealVector> trials;
      for (Index k = 0; k < 2 * directions.cols(); ++k)
        if (const auto x = solve_near(equations, best.x + (k % 2 == 0 ? stride : -stride) *
                                                              directions.col(k / 2)))
          trials.push_back(in_standard_order(equations.pattern, *x));
      std::vector<Candidate> neighbours = keep_elements(trials);
      neighbours.push_back(best);
      const double before = badness(best);
      best = best_of(neighbours);
      if (badness(best) > 0.999 * before)
        stride /= 3;
      if (options.progress)
        options.progress("spending the free parameters", 1.0 * round / most_rounds);
    }
    return best;
  }

  const DesignOptions &options;
  const unsigned n_threads;
};

} // namespace

std::vector<DesignedElement> design_elements(const ElementPattern &pattern,
                                             const DesignOptions &options) {
  const SerialBlas serial;
  const Pattern checked(pattern);
  return Designer(checked, options).search();
}

DesignedElement polish_element(const std::string &text, const DesignOptions &options) {
  const SerialBlas serial;
  const ElementFile file = parse_element_file(text);
  ElementPattern given{file.dim,
                       file.degree,
                       {},
                       {},
                       file.exact_for && !file.exact_for->times_space ? LumpingCondition::classical
                                                                      : LumpingCondition::weak};
  for (const Exponents &e : file.space)
    if (std::is_sorted(e.rbegin(), e.rend()))
      given.space.emplace_back(e.begin(), e.begin() + file.dim + 1);
  const Pattern pattern(given);
  const Designer designer(pattern, options);
  const RealVector rounded = unknowns_of(pattern, file.nodes);
  const std::optional<RealVector> x = solve_near(designer.equations, rounded);
  if (!x || (*x - rounded).lpNorm<Eigen::Infinity>() > 0.02)
    reject("no solution of the conditions with positive weights is near these figures");
  return designer.describe(designer.verify(in_standard_order(pattern, *x)));
}

} // namespace tetwave
