#include "base/errors.h"
#include "base/parallel.h"
#include "design/pattern.h"

#include <map>

namespace tetwave {

using namespace internal;

namespace {

constexpr std::size_t max_spaces = 50'000;

bool is_descending(const Exponents &e) {
  return std::is_sorted(e.rbegin(), e.rend());
}

/// The spaces that some of the bubbles add to P_p, each once.
class Spaces {
public:
  Spaces(unsigned dim, unsigned degree, unsigned top, Progress progress)
      : dim(dim), top(top), progress(std::move(progress)) {
    for (const Exponents &e : homogeneous_monomials(degree, dim))
      if (is_descending(e))
        complete.push_back(e);
    for (unsigned d = degree + 1; d <= top; ++d)
      for (const Exponents &e : homogeneous_monomials(d, dim))
        if (is_descending(e) && n_factors(e) >= 3) {
          bubbles.push_back(e);
          columns.push_back(columns_of({e}));
        }
  }

  /// The generators of each, by its dimension.
  std::multimap<Index, std::vector<Exponents>> up_to(Index most) const {
    std::multimap<Index, std::vector<Exponents>> found;
    grow(extend_span(RealMatrix(n_polynomials(top, dim), 0), columns_of(complete)), complete, 0,
         most, found);
    return found;
  }

private:
  RealMatrix columns_of(const std::vector<Exponents> &generators) const {
    return as_eigen(homogenize(symmetric_closure(generators, dim), top, dim)).cast<double>();
  }

  bool holds(const RealMatrix &span, std::size_t bubble) const {
    const RealVector column = columns[bubble].col(0).normalized();
    return (column - span * (span.transpose() * column)).norm() < 1e-9;
  }

  /// Adds bubbles from `first` on. One that would bring in an earlier one is left to that branch.
  void grow(const RealMatrix &span, const std::vector<Exponents> &generators, std::size_t first,
            Index most, std::multimap<Index, std::vector<Exponents>> &found) const {
    if (span.cols() > most)
      return;
    if (found.size() == max_spaces)
      reject("there are more spaces than the limit of {}; allow fewer nodes or a lower highest "
             "degree",
             max_spaces);
    found.emplace(span.cols(), generators);
    std::vector<std::size_t> missing;
    for (std::size_t k = 0; k < bubbles.size(); ++k) {
      if (holds(span, k))
        continue;
      if (k >= first) {
        if (progress)
          progress("listing the spaces", static_cast<double>(found.size()) / max_spaces);
        const RealMatrix larger = extend_span(span, columns[k]);
        if (larger.cols() <= most &&
            std::none_of(missing.begin(), missing.end(),
                         [&](std::size_t earlier) { return holds(larger, earlier); })) {
          std::vector<Exponents> more = generators;
          more.push_back(bubbles[k]);
          grow(larger, more, k + 1, most, found);
        }
      }
      missing.push_back(k);
    }
  }

  unsigned dim;
  unsigned top;
  Progress progress;
  std::vector<Exponents> complete;
  std::vector<Exponents> bubbles;
  std::vector<RealMatrix> columns;
};

/// Conditions on functions that vanish on the boundary, or on the edges, involve only some nodes.
bool has_figures_enough(const Pattern &pattern) {
  const std::vector<Exponents> conditions = pattern.conditions();
  for (Index k = 0; k < length(conditions); ++k)
    if (k >= pattern.n_unknowns(n_factors(conditions[k])))
      return false;
  return true;
}

} // namespace

std::vector<ElementPattern> enumerate_patterns(unsigned dimension, unsigned degree,
                                               LumpingCondition condition, unsigned most_nodes,
                                               unsigned highest_degree, const Progress &progress) {
  require_element_kind(dimension, degree);
  const unsigned top = highest_degree > 0 ? highest_degree
                       : dimension == 3   ? 2 * degree
                                          : degree + 2;
  if (top < degree || top > max_space_degree || most_nodes > max_element_nodes)
    reject("a search takes at most {} nodes and a highest degree from {} to {}, not {} and {}",
           max_element_nodes, degree, max_space_degree, most_nodes, top);
  const SerialBlas serial;
  const auto spaces = Spaces(dimension, degree, top, progress).up_to(most_nodes);
  std::vector<ElementPattern> patterns;
  double n_done = 0;
  for (const auto &[n_nodes, generators] : spaces) {
    if (progress)
      progress("listing the patterns", ++n_done / static_cast<double>(spaces.size()));
    const Pattern pattern(dimension, degree, generators, condition);
    if (pattern.orbits.empty() || !has_figures_enough(pattern))
      continue;
    patterns.push_back({dimension, degree, {}, names_of(pattern.orbits), condition});
    for (const Exponents &e : generators)
      patterns.back().space.emplace_back(e.begin(), e.begin() + dimension + 1);
  }
  return patterns;
}

} // namespace tetwave
