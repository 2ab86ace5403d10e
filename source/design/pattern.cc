#include "design/pattern.h"

#include "base/errors.h"
#include "fe/lumped_element.h"
#include "fe/tabulation.h"

#include <set>

namespace tetwave::internal {
namespace {

/// The nodes of an orbit that lie on the first `n` vertices and that a permutation leaves in place.
double n_fixed_nodes(const OrbitKind &kind, unsigned n, const std::array<unsigned, 4> &order) {
  CellRule nodes;
  if (kind.n_vertices() <= n)
    nodes.add_orbit(kind.typical_point(), 1, n);
  return static_cast<double>(
      std::count_if(nodes.points.begin(), nodes.points.end(),
                    [&](const Barycentric &point) { return permuted(point, order) == point; }));
}

/// The trace of each permutation of the first `n` vertices on what the space is between them.
RealVector character(const std::vector<Exponents> &space, unsigned n) {
  const unsigned top = degree_of(space.back());
  std::vector<Index> kept;
  const auto lies_within = [&](const Exponents &e) {
    return std::all_of(e.begin() + n, e.end(), [](unsigned power) { return power == 0; });
  };
  const unsigned dim = std::max(n, 3U) - 1;
  const std::vector<Exponents> all = homogeneous_monomials(top, dim);
  std::map<Exponents, Index> row_of;
  for (Index k = 0; k < length(all); ++k)
    if (lies_within(all[k])) {
      row_of[all[k]] = length(kept);
      kept.push_back(k);
    }
  std::vector<Exponents> restricted;
  std::copy_if(space.begin(), space.end(), std::back_inserter(restricted), lies_within);
  const RealMatrix basis =
      extend_span(RealMatrix(kept.size(), 0),
                  as_eigen(homogenize(restricted, top, dim))(kept, Eigen::all).cast<double>());
  const std::vector<std::array<unsigned, 4>> orders = permutations_of(n);
  RealVector traces = RealVector::Zero(length(orders));
  for (Index k = 0; k < traces.size(); ++k)
    for (const auto &[e, row] : row_of)
      traces(k) += basis.row(row).dot(basis.row(row_of.at(permuted(e, orders[k]))));
  return traces;
}

/// The only orbits that can determine the functions of a space, on the cell and on each of its
/// faces and edges; empty if there are none. The symmetries must act on both alike.
std::vector<const OrbitKind *> orbits_for(const std::vector<Exponents> &space, unsigned dim) {
  std::vector<const OrbitKind *> orbits;
  for (unsigned n = 1; n <= dim + 1; ++n) {
    const std::vector<std::array<unsigned, 4>> orders = permutations_of(n);
    const auto character_of = [&](const OrbitKind *kind) {
      return RealVector(RealVector::NullaryExpr(
          length(orders), [&](Index k) { return n_fixed_nodes(*kind, n, orders[k]); }));
    };
    RealVector rest = character(space, n);
    for (const OrbitKind *known : orbits)
      rest -= character_of(known);
    std::vector<const OrbitKind *> kinds;
    for (const OrbitKind &kind : orbit_kinds(dim))
      if (kind.n_vertices() == n)
        kinds.push_back(&kind);
    RealMatrix columns(rest.size(), kinds.size());
    for (Index k = 0; k < columns.cols(); ++k)
      columns.col(k) = character_of(kinds[k]);
    const RealVector counts = inverse(columns.transpose() * columns) * (columns.transpose() * rest);
    for (Index k = 0; k < counts.size(); ++k) {
      const long count = std::lround(counts(k));
      if (count < (n == 1 ? 1 : 0) || (count > 1 && kinds[k]->n_parameters == 0))
        return {};
      orbits.insert(orbits.begin(), count, kinds[k]);
    }
  }
  return orbits;
}

std::vector<Exponents> checked_generators(const ElementPattern &given) {
  const unsigned dim = given.dimension;
  require_element_kind(dim, given.degree);
  if (given.space.empty() || given.space.size() > 100)
    reject("a space has 1 to 100 lists of exponents, not {}", given.space.size());
  std::vector<Exponents> generators;
  for (const std::vector<unsigned> &exponents : given.space) {
    if (exponents.size() != dim + 1 ||
        *std::max_element(exponents.begin(), exponents.end()) > max_space_degree)
      reject("a monomial of a {} has {} exponents of at most {}, unlike ({})", simplex_name(dim),
             dim + 1, max_space_degree, fmt::join(exponents, ", "));
    std::copy(exponents.begin(), exponents.end(), generators.emplace_back().begin());
  }
  const auto dimension_of = [&](const std::vector<Exponents> &some) {
    return independent_monomials(symmetric_closure(some, dim), dim).size();
  };
  const std::size_t size = dimension_of(generators);
  if (size > max_element_nodes)
    reject("the space needs {} nodes, more than the limit of {}", size, max_element_nodes);
  std::vector<Exponents> with_complete = homogeneous_monomials(given.degree, dim);
  with_complete.insert(with_complete.end(), generators.begin(), generators.end());
  if (dimension_of(with_complete) > size)
    reject("the space does not contain all polynomials of degree {}", given.degree);
  return generators;
}

} // namespace

unsigned n_factors(const Exponents &e) {
  return 4 - std::count(e.begin(), e.end(), 0U);
}

std::vector<std::array<unsigned, 4>> permutations_of(unsigned n) {
  std::vector<std::array<unsigned, 4>> all;
  std::array<unsigned, 4> order{0, 1, 2, 3};
  do
    all.push_back(order);
  while (std::next_permutation(order.begin(), order.begin() + n));
  return all;
}

RealMatrix extend_span(RealMatrix basis, const RealMatrix &more) {
  Index rank = basis.cols();
  basis.conservativeResize(Eigen::NoChange, rank + more.cols());
  for (Index j = 0; j < more.cols(); ++j) {
    RealVector rest = more.col(j).normalized();
    for (int pass = 0; pass < 2 && rank > 0; ++pass)
      rest -= basis.leftCols(rank) * (basis.leftCols(rank).transpose() * rest);
    if (rest.norm() > 1e-9)
      basis.col(rank++) = rest.normalized();
  }
  return basis.leftCols(rank);
}

std::vector<std::string> names_of(const std::vector<const OrbitKind *> &orbits) {
  std::vector<std::string> names;
  for (auto kind = orbits.rbegin(); kind != orbits.rend(); ++kind)
    names.push_back((*kind)->name);
  return names;
}

void require_element_kind(unsigned dim, unsigned degree) {
  if ((dim != 2 && dim != 3) || degree < 1 || degree > max_element_degree)
    reject("an element has dimension 2 or 3 and degree 1 to {}, not {} and {}", max_element_degree,
           dim, degree);
}

Pattern::Pattern(unsigned dim, unsigned degree, const std::vector<Exponents> &generators,
                 LumpingCondition condition)
    : dim(dim), degree(degree), generators(generators), exactness{true, std::max(degree, 2U) - 2} {
  const std::vector<Exponents> space = symmetric_closure(generators, dim);
  orbits = orbits_for(space, dim);
  if (condition == LumpingCondition::classical)
    exactness = {false, exactness.degree + degree_of(space.back())};
}

Pattern::Pattern(const ElementPattern &given)
    : Pattern(given.dimension, given.degree, checked_generators(given), given.condition) {
  if (orbits.empty())
    reject("no symmetric set of nodes can determine the space's functions and their traces");
  std::vector<const OrbitKind *> named;
  for (const std::string &name : given.orbits)
    named.push_back(&find_orbit_kind(name, dim));
  if (!named.empty() &&
      !std::is_permutation(named.begin(), named.end(), orbits.begin(), orbits.end()))
    reject("these orbits cannot be unisolvent and conforming for the space, which needs {}",
           fmt::join(names_of(orbits), ", "));
}

unsigned Pattern::n_nodes() const {
  unsigned n = 0;
  for (const OrbitKind *kind : orbits)
    n += kind->n_points;
  return n;
}

Index Pattern::n_unknowns(unsigned n_vertices) const {
  Index n = 0;
  for (const OrbitKind *kind : orbits)
    n += kind->n_vertices() >= n_vertices ? 1 + kind->n_parameters : 0;
  return n;
}

std::vector<Exponents> Pattern::conditions() const {
  const auto sorted = [](Exponents e) {
    std::sort(e.rbegin(), e.rend());
    return e;
  };
  std::set<std::tuple<unsigned, unsigned, Exponents>> products;
  unsigned top = 0;
  for (const Exponents &a : exactness.times_space ? generators : homogeneous_monomials(0))
    for (const Exponents &b : homogeneous_monomials(exactness.degree, dim)) {
      const Exponents e = sorted(product_of(a, b));
      products.emplace(4 - n_factors(e), degree_of(e), e);
      top = std::max(top, degree_of(e));
    }
  std::map<Exponents, Index> row_of;
  for (const Exponents &e : homogeneous_monomials(top, dim))
    row_of.try_emplace(sorted(e), length(row_of));
  RealMatrix span(row_of.size(), 0);
  std::vector<Exponents> independent;
  for (const auto &[n_zeros, own_degree, e] : products) {
    RealVector column = RealVector::Zero(span.rows());
    for (const Exponents &term : homogeneous_monomials(top - own_degree, dim))
      column(row_of.at(sorted(product_of(e, term)))) +=
          static_cast<double>(1 / monomial_mean(term, dim));
    span = extend_span(span, column);
    if (span.cols() > length(independent))
      independent.push_back(e);
  }
  return independent;
}

} // namespace tetwave::internal
