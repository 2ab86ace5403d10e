#include "simulation/setup/face_profile.h"
#include "base/lagrange.h"

namespace tetwave::internal {

namespace {

/// Values for the points of a rule along one direction, kept off the heap.
using Line = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 16, 1>;

/// Integrates a vector over [0, 1] by Lobatto's rule of four points, on intervals that are halved
/// until that changes little. A rule with the ends among its points cannot step over a jump.
template <typename Vector>
class AdaptiveIntegral {
public:
  /// `allowed` is the error for each interval. It may grow meanwhile, and must outlive this.
  AdaptiveIntegral(std::function<Vector(double)> integrand, const double &allowed)
      : integrand(std::move(integrand)), allowed(allowed) {}

  Vector operator()() const {
    constexpr unsigned n_first = 4;
    Vector start = integrand(0);
    Vector sum = Vector::Zero(start.size());
    for (unsigned k = 0; k < n_first; ++k) {
      const double low = 1.0 * k / n_first;
      const double high = (k + 1.0) / n_first;
      const Vector end = integrand(high);
      sum += refined(low, high, start, end, rule(low, high, start, end));
      start = end;
    }
    return sum;
  }

private:
  Vector rule(double low, double high, const Vector &start, const Vector &end) const {
    const double inset = (high - low) * (1 - 1 / std::sqrt(5.0)) / 2;
    return (high - low) / 12 *
           (start + end + 5 * (integrand(low + inset) + integrand(high - inset)));
  }

  Vector refined(double low, double high, const Vector &start, const Vector &end,
                 const Vector &whole) const {
    const double middle = (low + high) / 2;
    const Vector there = integrand(middle);
    const Vector left = rule(low, middle, start, there);
    const Vector right = rule(middle, high, there, end);
    if (!((left + right - whole).template lpNorm<Eigen::Infinity>() > allowed) || high - low < 1e-8)
      return left + right;
    return refined(low, middle, start, there, left) + refined(middle, high, there, end, right);
  }

  const std::function<Vector(double)> integrand;
  const double &allowed;
};

} // namespace

std::vector<double> effective_edge_profile(const FaceFunction &profile, const FaceRule &rule,
                                           double error) {
  const RealVector xs =
      RealVector::NullaryExpr(length(rule.points), [&](Index i) { return rule.points[i][1]; });
  RealVector values = xs.unaryExpr([&](double x) { return profile({1 - x, x, 0}); });
  double allowed = error * values.lpNorm<Eigen::Infinity>() / 20;
  const auto integrand = [&](double x) {
    const double inside = x + 1e-9 * (0.5 - x);
    const double value = profile({1 - inside, inside, 0});
    allowed = std::max(allowed, error * std::abs(value) / 20);
    return Line(value * lagrange_values<Line>(xs, x));
  };
  if (error > 0 && xs.size() <= Line::MaxRowsAtCompileTime)
    values = AdaptiveIntegral<Line>(integrand, allowed)().cwiseQuotient(weights_of(rule));
  return {values.begin(), values.end()};
}

std::vector<double> effective_profile(const FaceFunction &profile, const FaceRule &rule,
                                      double error) {
  std::vector<double> plain;
  for (const std::array<double, 3> &point : rule.points)
    plain.push_back(profile(point));
  if (error == 0 || plain.size() > 256)
    return plain;

  // The rule's points are a grid in x and y, at the coordinates ((1 - x)(1 - y), x (1 - y), y).
  const Index n = std::lround(std::sqrt(plain.size()));
  const RealVector xs = RealVector::NullaryExpr(
      n, [&](Index i) { return rule.points[i][1] / (1 - rule.points[i][2]); });
  const RealVector ys = RealVector::NullaryExpr(n, [&](Index j) { return rule.points[n * j][2]; });
  const Eigen::Map<const RealVector> own(plain.data(), n * n);
  double peak = own.lpNorm<Eigen::Infinity>();
  double allowed = error * peak / 20;
  const auto along_x = [&](double y) {
    const auto integrand = [&](double x) {
      // A hair inside, so that a jump along an edge counts for the right side.
      const auto inside = [](double b) { return b + 1e-9 * (1.0 / 3 - b); };
      const double value = profile({inside((1 - x) * (1 - y)), inside(x * (1 - y)), inside(y)});
      peak = std::max(peak, std::abs(value));
      allowed = error * peak / 20;
      return value == 0 ? Line(Line::Zero(n)) : Line(value * lagrange_values<Line>(xs, x));
    };
    const Line line = AdaptiveIntegral<Line>(integrand, allowed)();
    return RealVector((2 * (1 - y) * line * lagrange_values<Line>(ys, y).transpose()).reshaped());
  };
  const RealVector weights = AdaptiveIntegral<RealVector>(along_x, allowed)();

  const RealVector change = weights - own.cwiseProduct(weights_of(rule));
  Vec3 missed = Vec3::Zero();
  for (Index q = 0; q < change.size(); ++q)
    missed += change(q) * Vec3(rule.points[q].data());
  if (missed.lpNorm<1>() <= error * peak)
    return plain;
  const RealVector values = weights.cwiseQuotient(weights_of(rule));
  return {values.begin(), values.end()};
}

} // namespace tetwave::internal
