#pragma once

#include "fe/element_file.h"
#include "fe/orbits.h"
#include "fe/tabulation.h"

#include <tetwave/design/design.h>

namespace tetwave::internal {

/// An ElementPattern that has been checked.
struct Pattern {
  explicit Pattern(const ElementPattern &given);

  /// Without checks. It has no orbits if none can serve.
  Pattern(unsigned dim, unsigned degree, const std::vector<Exponents> &generators,
          LumpingCondition condition);

  unsigned n_nodes() const;

  /// The weights and parameters of the orbits that lie within at least so many vertices.
  Index n_unknowns(unsigned n_vertices = 1) const;

  /// Monomials whose symmetric parts are independent, and span what must be integrated exactly.
  /// The monomials that the rule must integrate. Those with the fewest zero exponents come first:
  /// they vanish at all nodes but the inner ones.
  std::vector<Exponents> conditions() const;

  unsigned dim;
  unsigned degree;
  std::vector<Exponents> generators;
  Exactness exactness;
  /// From the cell's interior to its vertices.
  std::vector<const OrbitKind *> orbits;
};

/// The number of exponents that are not zero.
unsigned n_factors(const Exponents &e);

/// The permutations of the first `n` of four places.
std::vector<std::array<unsigned, 4>> permutations_of(unsigned n);

template <typename Item>
std::array<Item, 4> permuted(const std::array<Item, 4> &items,
                             const std::array<unsigned, 4> &order) {
  return {items[order[0]], items[order[1]], items[order[2]], items[order[3]]};
}

/// Orthonormal columns that span the same as `basis` and `more`, and begin with `basis`.
RealMatrix extend_span(RealMatrix basis, const RealMatrix &more);

/// An InputError unless there can be such elements.
void require_element_kind(unsigned dim, unsigned degree);

/// From the vertices to the interior.
std::vector<std::string> names_of(const std::vector<const OrbitKind *> &orbits);

} // namespace tetwave::internal
