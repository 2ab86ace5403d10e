#include "design/solutions.h"

#include "base/errors.h"
#include "base/lanczos.h"

#include <Eigen/Cholesky>

#include <map>
#include <utility>

namespace tetwave::internal {
namespace {

/// Calls `visit(kind, column)` for each orbit among the first `n` unknowns.
template <typename Visit>
void for_each_orbit(const Pattern &pattern, Index n, const Visit &visit) {
  for (Index orbit = 0, column = 0; column < n; column += 1 + pattern.orbits[orbit++]->n_parameters)
    visit(*pattern.orbits[orbit], column);
}

/// The least of the coordinates that an orbit does not hold at zero.
double depth_of(const OrbitKind &kind, const double *parameters) {
  const Barycentric point = kind.point(parameters);
  return *std::min_element(point.begin(), point.begin() + kind.n_vertices());
}

/// A weight or a node may cover only part of its way to the border of what is allowed.
RealVector limited_move(const Pattern &pattern, const RealVector &x, RealVector step) {
  constexpr double kept = 0.3;
  for_each_orbit(pattern, x.size(), [&](const OrbitKind &kind, Index column) {
    step(column) = std::max(step(column), (kept - 1) * x(column));
    auto own = step.segment(column + 1, kind.n_parameters);
    const double least = kept * depth_of(kind, x.data() + column + 1);
    for (unsigned halvings = 0; halvings < 60; ++halvings, own /= 2)
      if (depth_of(kind, RealVector(x.segment(column + 1, own.size()) + own).data()) >= least)
        break;
  });
  return x + step;
}

bool is_degenerate(const Pattern &pattern, const RealVector &x) {
  bool found = false;
  for_each_orbit(pattern, x.size(), [&](const OrbitKind &kind, Index column) {
    found = found || !(x(column) > 1e-7) || !(depth_of(kind, x.data() + column + 1) > 1e-4);
  });
  return found;
}

std::optional<RealVector> minimize(const Equations &equations, RealVector x, Index n_conditions) {
  auto [residual, jacobian] = equations(x, n_conditions);
  double damping = 1;
  double before = residual.norm();
  for (unsigned iteration = 1; iteration <= 400 && !is_degenerate(equations.pattern, x);
       ++iteration) {
    if (residual.norm() < 1e-10)
      return x;
    if (iteration % 25 == 0 && residual.norm() > 0.9 * std::exchange(before, residual.norm()))
      break;
    RealMatrix normal = jacobian.transpose() * jacobian;
    normal.diagonal().array() += damping * residual.norm() + 1e-14 * normal.trace();
    const RealVector step = normal.llt().solve(-jacobian.transpose() * residual);
    if (!step.allFinite())
      break;
    const RealVector trial = limited_move(equations.pattern, x, step);
    if (auto at_trial = equations(trial, n_conditions); at_trial.first.norm() < residual.norm()) {
      x = trial;
      std::tie(residual, jacobian) = std::move(at_trial);
      damping /= 3;
    } else {
      damping *= 5;
    }
  }
  return std::nullopt;
}

/// An orbit's parameters for the order of a point's coordinates that makes them least.
std::optional<std::vector<double>> parameters_of(const OrbitKind &kind, const Barycentric &point) {
  std::optional<std::vector<double>> least;
  for (const std::array<unsigned, 4> &order : permutations_of(4)) {
    const Barycentric own = permuted(point, order);
    std::vector<double> parameters(kind.n_parameters);
    for (unsigned p = 0; p < kind.n_parameters; ++p) { // each is itself one of the coordinates
      unsigned k = 0;
      while (kind.slopes[k][p] != kind.denominator)
        ++k;
      parameters[p] = own[k];
    }
    if ((Eigen::Vector4d(kind.point(parameters.data()).data()) - Eigen::Vector4d(own.data()))
                .norm() < 1e-12 &&
        (!least || parameters < *least))
      least = parameters;
  }
  return least;
}

} // namespace

std::optional<RealVector> solve_near(const Equations &equations, const RealVector &x) {
  return minimize(equations, x, equations.n_conditions());
}

std::optional<RealVector> solve_from_random_start(const Equations &equations, std::uint64_t key) {
  const Pattern &pattern = equations.pattern;
  std::uint64_t state = key << 16U;
  const auto draw = [&] { return (1 + noise(state++)) / 2; };
  std::optional<RealVector> x = RealVector();
  for (unsigned n_vertices = pattern.dim + 1; n_vertices > 0 && x; --n_vertices) {
    const RealVector inner = *x;
    const Index n = pattern.n_unknowns(n_vertices);
    if (n == inner.size() && n_vertices > 1)
      continue;
    x.reset();
    for (unsigned attempt = 0; attempt < (inner.size() == 0 ? 1 : 4) && !x; ++attempt) {
      RealVector start(n);
      start.head(inner.size()) = inner;
      for_each_orbit(pattern, n, [&](const OrbitKind &kind, Index column) {
        if (column < inner.size())
          return;
        start(column) = (0.2 + draw()) * kind.n_points / pattern.n_nodes() *
                        std::pow(3.0, 1.0 * kind.n_vertices() - pattern.dim - 0.5);
        do
          for (unsigned p = 0; p < kind.n_parameters; ++p)
            start(column + 1 + p) = draw() * (kind.n_parameters == 1 ? 0.5 : 0.7);
        while (depth_of(kind, start.data() + column + 1) < 0.02);
      });
      x = minimize(equations, start, equations.n_conditions(n_vertices));
    }
  }
  return x;
}

RealVector in_standard_order(const Pattern &pattern, const RealVector &x) {
  std::multimap<std::pair<const OrbitKind *, std::vector<double>>, double> orbits;
  for_each_orbit(pattern, x.size(), [&](const OrbitKind &kind, Index column) {
    orbits.insert(
        {{&kind, parameters_of(kind, kind.point(x.data() + column + 1)).value()}, x(column)});
  });
  RealVector ordered(x.size());
  auto orbit = orbits.rbegin();
  for_each_orbit(pattern, x.size(), [&](const OrbitKind & /*kind*/, Index column) {
    ordered(column) = orbit->second;
    std::copy(orbit->first.second.begin(), orbit->first.second.end(), ordered.data() + column + 1);
    ++orbit;
  });
  return ordered;
}

RealVector unknowns_of(const Pattern &pattern, const CellRule &rule) {
  std::map<Barycentric, std::pair<unsigned, double>> orbits; // count and weight
  for (std::size_t q = 0; q < rule.points.size(); ++q) {
    Barycentric point = rule.points[q];
    std::sort(point.begin(), point.end());
    orbits[point] = {orbits[point].first + 1, orbits[point].second + rule.weights[q]};
  }
  RealVector x(pattern.n_unknowns());
  for_each_orbit(pattern, x.size(), [&](const OrbitKind &kind, Index column) {
    const auto match = std::find_if(orbits.begin(), orbits.end(), [&](const auto &orbit) {
      return orbit.second.first == kind.n_points && parameters_of(kind, orbit.first) &&
             std::count(orbit.first.begin(), orbit.first.end(), 0.0) == 4 - kind.n_vertices();
    });
    if (match == orbits.end() || rule.points.size() != pattern.n_nodes())
      reject("these orbits cannot be unisolvent and conforming for the space, which needs {}",
             fmt::join(names_of(pattern.orbits), ", "));
    x(column) = match->second.second;
    const std::vector<double> parameters = *parameters_of(kind, match->first);
    std::copy(parameters.begin(), parameters.end(), x.data() + column + 1);
    orbits.erase(match);
  });
  return x;
}

std::string element_text(const Pattern &pattern, const std::vector<std::string> &figures) {
  std::vector<std::string> space;
  for (const Exponents &e : pattern.generators)
    space.push_back(fmt::format("[{}]", fmt::join(e.begin(), e.begin() + pattern.dim + 1, ", ")));
  std::vector<std::string> orbits;
  for_each_orbit(pattern, length(figures), [&](const OrbitKind &kind, Index column) {
    std::string line =
        fmt::format(R"(    {{"orbit": "{}", "points": {}, )", kind.name, kind.n_points);
    for (unsigned p = 0; p < kind.n_parameters; ++p)
      line += fmt::format(R"("{}": "{}", )", "abc"[p], figures[column + 1 + p]);
    orbits.insert(orbits.begin(), line + fmt::format(R"("weight": "{}"}})", figures[column]));
  });
  return fmt::format(R"({{
  "format": 1,
  "reference": "Found by tetwave design",
  "dimension": {},
  "degree": {},
  "nodes": {},
  "space": [{}],
  "exact_for": "{}P{}",
  "orbits": [
{}
  ]
}}
)",
                     pattern.dim, pattern.degree, pattern.n_nodes(), fmt::join(space, ", "),
                     pattern.exactness.times_space ? "space * " : "", pattern.exactness.degree,
                     fmt::join(orbits, ",\n"));
}

} // namespace tetwave::internal
