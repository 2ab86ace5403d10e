#include "fe/quadrature_rules.h"

#include <cmath>
#include <stdexcept>

namespace tetwave::internal {
namespace {

/// The Gauss rule for the weight (1 - x)^alpha on [0, 1]: pairs of point and normalized weight.
std::vector<std::pair<double, double>> gauss_jacobi(unsigned degree, long double alpha) {
  // The orthonormal polynomials on [-1, 1] obey b_k+1 p_k+1 = (x - a_k) p_k - b_k p_k-1.
  const unsigned n = degree / 2 + 1;
  std::vector<long double> a{-alpha / (alpha + 2)};
  std::vector<long double> b{0};
  for (unsigned k = 1; k <= n; ++k) {
    const long double s = 2 * k + alpha;
    a.push_back(-alpha * alpha / (s * (s + 2)));
    b.push_back(2 * k * (k + alpha) / (s * std::sqrt(s * s - 1)));
  }
  // The signs of p_0 to p_n change as often as p_n has roots above x.
  const auto roots_above_and_weight = [&](long double x) {
    std::array<long double, 2> last{0, 1};
    long double squares = 0;
    unsigned count = 0;
    for (unsigned k = 0; k < n; ++k) {
      squares += last[1] * last[1];
      last = {last[1], ((x - a[k]) * last[1] - b[k] * last[0]) / b[k + 1]};
      count += (last[0] < 0) != (last[1] < 0) ? 1 : 0;
    }
    return std::pair{count, 1 / squares};
  };
  std::vector<std::pair<double, double>> rule;
  for (unsigned root = 0; root < n; ++root) {
    long double low = -1;
    long double width = 2;
    for (unsigned halving = 0; halving < 64; ++halving)
      if (width /= 2; roots_above_and_weight(low + width).first >= n - root)
        low += width;
    rule.emplace_back((1 + low) / 2, roots_above_and_weight(low).second);
  }
  return rule;
}

} // namespace

FaceRule gauss_face_rule(unsigned degree, unsigned dim) {
  FaceRule rule;
  const auto inner = gauss_jacobi(degree, 0);
  const auto outer = dim == 3 ? gauss_jacobi(degree, 1) : decltype(inner){{0, 1}};
  for (const auto &[y, y_weight] : outer)
    for (const auto &[x, x_weight] : inner) {
      rule.points.push_back({(1 - x) * (1 - y), x * (1 - y), y});
      rule.weights.push_back(x_weight * y_weight);
    }
  return rule;
}

CellRule gauss_cell_rule(unsigned degree, unsigned dim) {
  const FaceRule base = gauss_face_rule(degree);
  if (dim == 2)
    return on_face(0, base);
  CellRule rule;
  for (const auto &[z, z_weight] : gauss_jacobi(degree, 2))
    for (std::size_t q = 0; q < base.points.size(); ++q) {
      const auto &[a, b, c] = base.points[q];
      rule.points.push_back({a * (1 - z), b * (1 - z), c * (1 - z), z});
      rule.weights.push_back(base.weights[q] * z_weight);
    }
  return rule;
}

CellRule on_face(unsigned face, const FaceRule &rule) {
  CellRule result{{}, rule.weights};
  for (const auto &point : rule.points)
    result.points.push_back(on_face(face, point));
  return result;
}

CellRule published_projection_rule(unsigned p) {
  CellRule rule;
  const auto add = [&](double a, double b, double c, double weight) {
    rule.add_orbit({a, b, c, 1 - a - b - c}, 6 * weight);
  };
  const auto add_four = [&](double a, double weight) { add(a, a, a, weight); };
  if (p == 1) {
    add_four(0.1381966011250105, 1.0 / 24);
  } else if (p == 2) {
    add_four(0.25, -74.0 / 5625);
    add_four(1.0 / 14, 343.0 / 45000);
    const double a = 0.1005964238332008;
    rule.add_orbit({a, a, 0.5 - a, 0.5 - a}, 6 * 56.0 / 2250);
  } else if (p == 3) {
    add_four(0.21460287125915167, 0.006653791709694645);
    add_four(0.04067395853461134, 0.0016795351758867763);
    add_four(0.32233789014227565, 0.009226196923942399);
    add(0.06366100187501753, 0.06366100187501753, 0.2696723314583159, 9.0 / 1120);
  } else {
    throw std::invalid_argument("the paper has no DG method of this degree");
  }
  return rule;
}

} // namespace tetwave::internal
