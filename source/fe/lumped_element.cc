#include "fe/lumped_element.h"

#include "base/messages.h"

#include <cmath>
#include <numeric>

namespace tetwave::internal {
namespace {

constexpr double exactness_tolerance = 1e-10;

/// Collects the findings of the checks, so that one message can name every failure.
struct Findings {
  std::vector<std::pair<std::string, std::string>> passed;
  std::vector<std::string> failed;

  bool record(const std::string &check, bool holds, const std::string &finding) {
    if (holds)
      passed.emplace_back(check, finding);
    else
      failed.push_back(concatenate(check, " (", finding, ")"));
    return holds;
  }
};

/// A growing space of polynomials, as an orthonormal basis of coefficient vectors.
class Span {
public:
  using Column = std::vector<long double>;

  /// A column is in the space if no more than this share of it lies outside.
  explicit Span(long double tolerance = 1e-12L) : tolerance(tolerance) {}

  bool contains(const Column &column) const {
    return norm_of(rest_of(column)) <= tolerance * norm_of(column);
  }

  /// Returns whether the space grew.
  bool add(const Column &column) {
    if (contains(column))
      return false;
    Column &direction = basis.emplace_back(rest_of(column));
    const long double norm = norm_of(direction);
    for (long double &entry : direction)
      entry /= norm;
    return true;
  }

private:
  static long double dot(const Column &a, const Column &b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0L);
  }
  static long double norm_of(const Column &column) { return std::sqrt(dot(column, column)); }

  Column rest_of(Column column) const {
    for (int pass = 0; pass < 2; ++pass)
      for (const Column &direction : basis) {
        const long double share = dot(direction, column);
        for (std::size_t k = 0; k < column.size(); ++k)
          column[k] -= share * direction[k];
      }
    return column;
  }

  long double tolerance;
  std::vector<Column> basis;
};

void check_completeness(const LumpedElement &element, Findings &findings) {
  const unsigned top = std::max(element.degree, element.basis.max_degree());
  const PreciseMatrix columns = homogenize(element.basis.monomials, top, element.dim);
  Span span;
  for (Index m = 0; m < columns.cols(); ++m)
    span.add(columns.column(m));
  const PreciseMatrix complete =
      homogenize(homogeneous_monomials(element.degree, element.dim), top, element.dim);
  Index n_held = 0;
  for (Index m = 0; m < complete.cols(); ++m)
    n_held += span.contains(complete.column(m)) ? 1 : 0;
  findings.record(concatenate("containing P_", element.degree), n_held == complete.cols(),
                  concatenate("the space contains ", n_held, " of the ", complete.cols(),
                              " monomials of degree ", element.degree));
}

void sort_nodes(const CellRule &given, LumpedElement &element) {
  // In this order the nodes of an edge run along it, so reversing the edge reverses them.
  std::vector<std::size_t> order(given.points.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](auto a, auto b) { return given.points[a] > given.points[b]; });

  // Adds the nodes inside the edge, face or cell of `model`'s vertices, moved to `vertices`.
  const auto add = [&](const auto &vertices) {
    const std::size_t n = vertices.size();
    unsigned count = 0;
    for (const std::size_t q : order) {
      const Barycentric &model = given.points[q];
      bool inside = true;
      for (std::size_t k = 0; k < 4; ++k)
        inside = inside && (model[k] > 0) == (k < n);
      if (!inside)
        continue;
      Barycentric point{};
      for (std::size_t k = 0; k < n; ++k)
        point[vertices[k]] = model[k];
      element.nodes.points.push_back(point);
      element.nodes.weights.push_back(given.weights[q]);
      ++count;
    }
    return count;
  };
  for (unsigned vertex = 0; vertex <= element.dim; ++vertex)
    add(std::array{vertex});
  for (unsigned edge = 0; edge < (element.dim == 3 ? 6 : 3); ++edge)
    element.nodes_per_edge = add(edge_vertices[edge]);
  for (unsigned face = 0; face < (element.dim == 3 ? 4 : 1); ++face)
    element.nodes_per_face = add(face_vertices[face]);
  element.nodes_inside = add(std::array{0U, 1U, 2U, 3U});
}

/// The largest relative error of a rule over the products of two sets of monomials.
double quadrature_error(const CellRule &rule, const std::vector<Exponents> &first,
                        const std::vector<Exponents> &second, unsigned dim) {
  long double worst = 0;
  for (const Exponents &a : first)
    for (const Exponents &b : second) {
      const Exponents e = product_of(a, b);
      if (!std::is_sorted(e.begin(), e.begin() + dim + 1))
        continue; // the rule and both sets are symmetric
      long double sum = 0;
      for (std::size_t q = 0; q < rule.points.size(); ++q)
        sum += rule.weights[q] * monomial_value(e, rule.points[q]);
      worst = std::max(worst, std::abs(sum / monomial_mean(e, dim) - 1));
    }
  return static_cast<double>(worst);
}

double least_weight(const CellRule &rule) {
  return *std::min_element(rule.weights.begin(), rule.weights.end());
}

void check_weights(const ElementFile &file, Findings &findings) {
  const double least = least_weight(file.nodes);
  findings.record(
      "positive weights", least > 0,
      concatenate("the smallest weight is ", with_digits(3, least / simplices_in_cube(file.dim))));

  // Lumping keeps the order of convergence if it is exact for the space times P_{p-2}.
  const Exactness needed{true, std::max(file.degree, 2U) - 2};
  std::vector<Exactness> claims{needed};
  if (file.exact_for && !(file.exact_for->times_space && file.exact_for->degree == needed.degree))
    claims.push_back(*file.exact_for);
  for (const Exactness &claim : claims) {
    const double error =
        quadrature_error(file.nodes, claim.times_space ? file.space : homogeneous_monomials(0),
                         homogeneous_monomials(claim.degree, file.dim), file.dim);
    findings.record("exactness", error < exactness_tolerance,
                    concatenate("the weights integrate ", claim.times_space ? "space * " : "", "P",
                                claim.degree, " with a relative error of ", with_digits(2, error),
                                error < exactness_tolerance ? "" : advice_on_digits(error)));
  }
}

/// Gauss-Jordan elimination with full pivoting. Returns the rank; if that is full, the matrix has
/// been replaced by its inverse.
Index invert(PreciseMatrix &matrix) {
  const Index n = matrix.rows();
  PreciseMatrix result = PreciseMatrix::identity(n);
  std::vector<Index> rows(n);
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<Index> columns = rows;
  long double greatest = 0;
  for (Index rank = 0; rank < n; ++rank) {
    std::pair best{rank, rank};
    for (Index j = rank; j < n; ++j)
      for (Index i = rank; i < n; ++i)
        if (std::abs(matrix(rows[i], columns[j])) >
            std::abs(matrix(rows[best.first], columns[best.second])))
          best = {i, j};
    std::swap(rows[rank], rows[best.first]);
    std::swap(columns[rank], columns[best.second]);
    const long double pivot = matrix(rows[rank], columns[rank]);
    greatest = std::max(greatest, std::abs(pivot));
    if (!(std::abs(pivot) > 1e-11L * greatest))
      return rank;
    const std::vector<long double> factors = matrix.column(columns[rank]);
    for (PreciseMatrix *side : {&matrix, &result})
      for (Index j = 0; j < n; ++j) {
        const long double entry = (*side)(rows[rank], j) / pivot;
        for (Index i = 0; i < n; ++i)
          (*side)(i, j) = i == rows[rank] ? entry : (*side)(i, j) - factors[i] * entry;
      }
  }
  for (Index k = 0; k < n; ++k)
    for (Index j = 0; j < n; ++j)
      matrix(columns[k], j) = result(rows[k], j);
  return n;
}

bool solve_for_basis(LumpedElement &element, Findings &findings) {
  const std::vector<Exponents> &monomials = element.basis.monomials;
  const Index n = length(monomials);
  if (n != length(element.nodes.points))
    return findings.record(
        "unisolvence", false,
        concatenate(element.nodes.points.size(), " nodes for a space of dimension ", n));
  PreciseMatrix vandermonde(n, n);
  for (Index i = 0; i < n; ++i)
    for (Index m = 0; m < n; ++m)
      vandermonde(i, m) = monomial_value(monomials[m], element.nodes.points[i]) /
                          monomial_mean(monomials[m], element.dim);
  const Index rank = invert(vandermonde);
  if (!findings.record("unisolvence", rank == n,
                       concatenate("the ", n, " nodes determine ", rank, " functions")))
    return false;
  for (Index i = 0; i < n; ++i)
    for (Index m = 0; m < n; ++m)
      vandermonde(m, i) /= monomial_mean(monomials[m], element.dim);
  element.basis.coefficients = std::move(vandermonde);
  return true;
}

/// By symmetry one face serves: the nodes on it must determine the trace.
void check_conformity(const LumpedElement &element, Findings &findings) {
  const Dense<double> traces = element.basis.tabulate(
      on_face(1, gauss_face_rule(2 * element.basis.max_degree(), element.dim)).points);
  double leak = 0;
  for (Index i = 0; i < traces.cols(); ++i)
    for (Index q = 0; q < traces.rows() && element.nodes.points[i][vertex_opposite(1)] > 0; ++q)
      leak = std::max(leak, std::abs(traces(q, i)));
  const bool has_vertices =
      element.nodes.points[0][1] + element.nodes.points[0][2] + element.nodes.points[0][3] == 0;
  findings.record("conformity", leak < 1e-9 && has_vertices,
                  has_vertices ? concatenate("functions of nodes off a face reach ",
                                             with_digits(2, leak), " on it")
                               : "the vertices are not nodes");
}

/// A rule's means of the x derivative of each function times each monomial of a lower degree.
std::vector<double> gradient_moments(const LumpedElement &element, const CellRule &rule) {
  const Dense<double> lower = monomial_basis(element.degree - 1, element.dim).tabulate(rule.points);
  const Dense<double> slopes = element.basis.tabulate(rule.points, 0);
  std::vector<double> moments(lower.cols() * slopes.cols());
  for (Index k = 0; k < length(moments); ++k)
    for (Index q = 0; q < lower.rows(); ++q)
      moments[k] += rule.weights[q] * lower(q, k % lower.cols()) * slopes(q, k / lower.cols());
  return moments;
}

/// How many functions other than a constant have no gradient at any point of the rule.
Index count_spurious_modes(const Basis &basis, const CellRule &rule) {
  std::vector<Span::Column> gradients(basis.size());
  for (unsigned axis = 0; axis < basis.dim; ++axis) {
    const Dense<double> slopes = basis.tabulate(rule.points, axis);
    for (Index i = 0; i < basis.size(); ++i)
      gradients[i].insert(gradients[i].end(), &slopes(0, i), &slopes(0, i) + slopes.rows());
  }
  Span span(1e-6L);
  return std::count_if(gradients.begin() + 1, gradients.end(),
                       [&](const Span::Column &column) { return !span.add(column); });
}

void check_stiffness_rule(const LumpedElement &element, Findings &findings) {
  const CellRule &rule = element.stiffness_rule;
  const std::vector<double> own = gradient_moments(element, rule);
  const std::vector<double> exact = gradient_moments(
      element, gauss_cell_rule(element.degree + element.basis.max_degree(), element.dim));
  double error = 0;
  for (std::size_t k = 0; k < own.size(); ++k)
    error = std::hypot(error, own[k] - exact[k]);
  error /= std::sqrt(std::inner_product(exact.begin(), exact.end(), exact.begin(), 0.0));
  const Index n_spurious = count_spurious_modes(element.basis, rule);
  findings.record(
      "stiffness rule", error < exactness_tolerance && n_spurious == 0 && least_weight(rule) > 0,
      concatenate(rule.points.size(), " points, smallest weight ",
                  with_digits(3, least_weight(rule) / simplices_in_cube(element.dim)), ", error ",
                  with_digits(2, error), " on P", element.degree - 1, " * gradients, ", n_spurious,
                  " spurious modes", error < exactness_tolerance ? "" : advice_on_digits(error)));
}

} // namespace

std::vector<Exponents> independent_monomials(const std::vector<Exponents> &space, unsigned dim) {
  const PreciseMatrix columns = homogenize(space, degree_of(space.back()), dim);
  Span span;
  std::vector<Exponents> independent;
  for (Index m = 0; m < columns.cols(); ++m)
    if (span.add(columns.column(m)))
      independent.push_back(space[m]);
  return independent;
}

LumpedElement::LumpedElement(const ElementFile &file)
    : name(file.name), reference(file.reference), dim(file.dim), degree(file.degree) {
  Findings findings;
  sort_nodes(file.nodes, *this);
  basis = {independent_monomials(file.space, dim), {}, dim};
  check_completeness(*this, findings);
  check_weights(file, findings);
  if (solve_for_basis(*this, findings))
    check_conformity(*this, findings);
  if (findings.failed.empty()) {
    stiffness_rule = file.stiffness_rule.value_or(gauss_cell_rule(2 * basis.max_degree() - 2, dim));
    if (file.stiffness_rule)
      check_stiffness_rule(*this, findings);
  }
  if (!findings.failed.empty())
    refuse_input("the element fails ",
                 with_separators(findings.failed.begin(), findings.failed.end(), "; and "));
  checks = findings.passed;
}

unsigned LumpedElement::renumbered(unsigned node) const {
  const unsigned n_edges = dim == 3 ? 6 : 3;
  if (!reversed_edges || node <= dim || node > dim + n_edges * nodes_per_edge)
    return node;
  const unsigned edge = (node - dim - 1) / nodes_per_edge;
  const unsigned place = (node - dim - 1) % nodes_per_edge;
  return (*reversed_edges >> edge & 1U) == 0 ? node : node + nodes_per_edge - 1 - 2 * place;
}

LumpedElement LumpedElement::with_reversed_edges(unsigned bits) const {
  LumpedElement variant = *this;
  variant.reversed_edges = bits;
  for (unsigned node = 0; node < nodes.points.size(); ++node) { // the weights are symmetric
    variant.nodes.points[variant.renumbered(node)] = nodes.points[node];
    for (Index m = 0; m < basis.coefficients.rows(); ++m)
      variant.basis.coefficients(m, variant.renumbered(node)) = basis.coefficients(m, node);
  }
  return variant;
}

unsigned LumpedElement::node_at(const Barycentric &point) const {
  const auto found = std::find(nodes.points.begin(), nodes.points.end(), point);
  if (found == nodes.points.end())
    throw std::logic_error("not a node of the element");
  return found - nodes.points.begin();
}

} // namespace tetwave::internal
