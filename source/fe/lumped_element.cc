#include "fe/lumped_element.h"

#include "base/errors.h"

#include <Eigen/LU>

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
      failed.push_back(fmt::format("{} ({})", check, finding));
    return holds;
  }
};

/// A growing space of polynomials, as an orthonormal basis of coefficient vectors.
class Span {
public:
  using Column = Eigen::Matrix<long double, Eigen::Dynamic, 1>;

  bool contains(const Column &column) const {
    return rest_of(column).norm() < 1e-12L * column.norm();
  }

  /// Returns whether the space grew.
  bool add(const Column &column) {
    if (contains(column))
      return false;
    basis.emplace_back(rest_of(column).normalized());
    return true;
  }

private:
  Column rest_of(Column column) const {
    for (int pass = 0; pass < 2; ++pass)
      for (const Column &direction : basis)
        column -= direction.dot(column) * direction;
    return column;
  }

  std::vector<Column> basis;
};

void check_completeness(const LumpedElement &element, Findings &findings) {
  const unsigned top = std::max(element.degree, element.basis.max_degree());
  const PreciseMatrix columns = homogenize(element.basis.monomials, top, element.dim);
  Span span;
  for (Index m = 0; m < columns.cols(); ++m)
    span.add(columns.col(m));
  const PreciseMatrix complete =
      homogenize(homogeneous_monomials(element.degree, element.dim), top, element.dim);
  Index n_held = 0;
  for (Index m = 0; m < complete.cols(); ++m)
    n_held += span.contains(complete.col(m)) ? 1 : 0;
  findings.record(fmt::format("containing P_{}", element.degree), n_held == complete.cols(),
                  fmt::format("the space contains {} of the {} monomials of degree {}", n_held,
                              complete.cols(), element.degree));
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

void check_weights(const ElementFile &file, Findings &findings) {
  const double least = file.nodes.weight_vector().minCoeff();
  findings.record(
      "positive weights", least > 0,
      fmt::format("the smallest weight is {:.3g}", least / simplices_in_cube(file.dim)));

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
                    fmt::format("the weights integrate {}P{} with a relative error of {:.1e}{}",
                                claim.times_space ? "space * " : "", claim.degree, error,
                                error < exactness_tolerance ? "" : advice_on_digits(error)));
  }
}

bool solve_for_basis(LumpedElement &element, Findings &findings) {
  const std::vector<Exponents> &monomials = element.basis.monomials;
  const Index n = length(monomials);
  if (n != length(element.nodes.points))
    return findings.record(
        "unisolvence", false,
        fmt::format("{} nodes for a space of dimension {}", element.nodes.points.size(), n));
  PreciseMatrix vandermonde(n, n);
  for (Index i = 0; i < n; ++i)
    for (Index m = 0; m < n; ++m)
      vandermonde(i, m) = monomial_value(monomials[m], element.nodes.points[i]) /
                          monomial_mean(monomials[m], element.dim);
  Eigen::FullPivLU<PreciseMatrix> factors(vandermonde);
  factors.setThreshold(1e-11L);
  if (!findings.record("unisolvence", factors.rank() == n,
                       fmt::format("the {} nodes determine {} functions", n, factors.rank())))
    return false;
  element.basis.coefficients = factors.inverse();
  for (Index m = 0; m < n; ++m)
    element.basis.coefficients.row(m) /= monomial_mean(monomials[m], element.dim);
  return true;
}

/// By symmetry one face serves: the nodes on it must determine the trace.
void check_conformity(const LumpedElement &element, Findings &findings) {
  const RealMatrix traces = element.basis.values(
      on_face(1, gauss_face_rule(2 * element.basis.max_degree(), element.dim)).points);
  double leak = 0;
  for (Index i = 0; i < traces.cols(); ++i)
    if (element.nodes.points[i][vertex_opposite(1)] > 0)
      leak = std::max(leak, traces.col(i).cwiseAbs().maxCoeff());
  const bool has_vertices =
      element.nodes.points[0][1] + element.nodes.points[0][2] + element.nodes.points[0][3] == 0;
  findings.record("conformity", leak < 1e-9 && has_vertices,
                  has_vertices
                      ? fmt::format("functions of nodes off a face reach {:.1e} on it", leak)
                      : "the vertices are not nodes");
}

void check_stiffness_rule(const LumpedElement &element, Findings &findings) {
  const auto moments = [&](const CellRule &rule) {
    const Basis lower = monomial_basis(element.degree - 1, element.dim);
    return RealMatrix(lower.values(rule.points).transpose() * rule.weight_vector().asDiagonal() *
                      element.basis.gradients(rule.points)[0]);
  };
  const CellRule &rule = element.stiffness_rule;
  const RealMatrix exact =
      moments(gauss_cell_rule(element.degree + element.basis.max_degree(), element.dim));
  const double error = (moments(rule) - exact).norm() / exact.norm();

  const Index n = element.basis.size();
  RealMatrix laplacian = RealMatrix::Zero(n, n);
  for (const RealMatrix &gradient : element.basis.gradients(rule.points))
    laplacian += gradient.transpose() * rule.weight_vector().asDiagonal() * gradient;
  const RealVector spectrum = eigenpairs(laplacian).values;
  const Index n_spurious = (spectrum.array() < 1e-10 * spectrum.maxCoeff()).count() - 1;
  findings.record(
      "stiffness rule",
      error < exactness_tolerance && n_spurious == 0 && rule.weight_vector().minCoeff() > 0,
      fmt::format(
          "{} points, smallest weight {:.3g}, error {:.1e} on P{} * gradients, {} spurious modes{}",
          rule.points.size(), rule.weight_vector().minCoeff() / simplices_in_cube(element.dim),
          error, element.degree - 1, n_spurious,
          error < exactness_tolerance ? "" : advice_on_digits(error)));
}

} // namespace

std::vector<Exponents> independent_monomials(const std::vector<Exponents> &space, unsigned dim) {
  const PreciseMatrix columns = homogenize(space, degree_of(space.back()), dim);
  Span span;
  std::vector<Exponents> independent;
  for (Index m = 0; m < columns.cols(); ++m)
    if (span.add(columns.col(m)))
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
    reject("the element fails {}", fmt::join(findings.failed, "; and "));
  checks = findings.passed;
}

unsigned LumpedElement::node_at(const Barycentric &point) const {
  const auto found = std::find(nodes.points.begin(), nodes.points.end(), point);
  if (found == nodes.points.end())
    throw std::logic_error("not a node of the element");
  return found - nodes.points.begin();
}

} // namespace tetwave::internal
