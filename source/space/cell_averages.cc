#include "space/cell_averages.h"

#include "base/memo.h"
#include "fe/tabulation.h"

#include <Eigen/Cholesky>

namespace tetwave::internal {

namespace {

/// A correction may lower a coefficient to this share, which bounds what it costs of the step.
constexpr double least_share = 0.6;

/// Points of equal weight that fill the cell evenly, and lie in no common planes.
std::vector<Barycentric> even_samples(unsigned count, unsigned dim) {
  std::vector<Barycentric> points;
  for (unsigned k = 1; k <= count; ++k) {
    // Powers of the root of x^(dim + 1) = x + 1 fill the cube; sorting folds it onto the simplex.
    Eigen::Array3d x =
        0.5 + k * (dim == 3
                       ? Eigen::Array3d(0.8191725133961645, 0.6710436067037893, 0.5497004779019703)
                       : Eigen::Array3d(0.7548776662466927, 0.5698402909980532, 0));
    x -= x.floor();
    if (dim == 2)
      x[2] = 1;
    std::stable_sort(x.begin(), x.end());
    points.push_back({x[0], x[1] - x[0], x[2] - x[1], 1 - x[2]});
  }
  return points;
}

/// From values at samples (rows) to values at the points of a rule (columns).
struct SampleWeights {
  SampleWeights(const CellRule &rule, unsigned n_samples, unsigned degree, unsigned dim)
      : samples(even_samples(n_samples, dim)) {
    // Sinkhorn's iteration deals the samples out to near points, so that each gets its weight.
    const double width = 0.25 / side_of(static_cast<double>(rule.points.size()), dim);
    shares = RealMatrix::NullaryExpr(n_samples, length(rule.points), [&](Index s, Index q) {
      const Eigen::Vector4d way =
          Eigen::Vector4d(samples[s].data()) - Eigen::Vector4d(rule.points[q].data());
      return std::exp(-way.squaredNorm() / (2 * width * width));
    });
    for (unsigned k = 0; k < 200; ++k) {
      shares.array().rowwise() *= weights_of(rule).array().transpose();
      shares.array().colwise() /= RealVector(shares.rowwise().sum()).array();
      shares.array().rowwise() /= Eigen::RowVectorXd(shares.colwise().sum()).array();
    }

    const Basis &basis = orthonormal_basis(degree, dim);
    const RealMatrix at_samples = values_at(basis, samples);
    const RealMatrix at_points = values_at(basis, rule.points);
    const RealMatrix weighted = weights_of(rule).asDiagonal() * at_points;
    const RealMatrix missing_moments =
        at_samples * pseudo_inverse(at_samples.transpose() * at_samples) - shares * weighted;
    correction =
        missing_moments * pseudo_inverse(at_points.transpose() * weighted) * at_points.transpose();
  }

  std::vector<Barycentric> samples;
  /// Positive, and each column sums to 1.
  RealMatrix shares;
  /// What must be added so that the rule gives the moments of the samples.
  RealMatrix correction;
};

const SampleWeights &sample_weights(const CellRule &rule, const Averaging &averaging,
                                    unsigned degree) {
  static Memo<std::tuple<std::vector<double>, unsigned, unsigned, unsigned>, SampleWeights> known;
  const unsigned dim = averaging.dim;
  return known({rule.weights, averaging.n_samples, degree, dim}, [&] {
    return SampleWeights(rule, averaging.n_samples, std::min(degree, max_dg_degree(dim)), dim);
  });
}

/// One number that any likely change of the stiffness moves.
double stiffness_size(const Material<3> &material) {
  double sum = 0;
  for (unsigned a = 0; a < material.n_components(); ++a)
    for (unsigned i = 0; i < 3; ++i)
      sum += (1 + 0.1 * (a + i)) * material.stiffness(a, i, a, i);
  return sum;
}

/// The normal, in reference coordinates, of the surface between two points on which the stiffness
/// is half way between theirs.
Vec3 level_normal(const MaterialInCell &material, const Barycentric &soft, const Barycentric &stiff,
                  unsigned dim) {
  const double level = (stiffness_size(material(soft)) + stiffness_size(material(stiff))) / 2;
  const auto crossing = [&](unsigned n_halvings, const auto &path) {
    double low = 0;
    double high = 1;
    for (unsigned k = 0; k < n_halvings; ++k) {
      const double middle = (low + high) / 2;
      const Vec3 x = path(middle);
      (stiffness_size(material({1 - x.sum(), x[0], x[1], x[2]})) < level ? low : high) = middle;
    }
    return Vec3(path((low + high) / 2));
  };
  const Vec3 start(&soft[1]);
  const Vec3 way = Vec3(&stiff[1]) - start;
  const Vec3 centre = crossing(26, [&](double share) { return Vec3(start + share * way); });
  // Two small half circles about that point cross the surface too.
  const Vec3 along = way.normalized();
  const auto tangent = [&](const Vec3 &across) {
    return Vec3(crossing(12,
                         [&](double share) {
                           return Vec3(centre + 1e-4 * (std::sin(pi * share) * across -
                                                        std::cos(pi * share) * along));
                         }) -
                centre);
  };
  return tangent(along.unitOrthogonal())
      .cross(dim == 3 ? tangent(along.cross(along.unitOrthogonal())) : Vec3::UnitZ());
}

/// The three parts of a stiffness whose plain means give the stiffness of a stack of layers: the
/// compliance across them, its coupling to strains along them, and the stiffness along them.
template <int m>
struct Layered {
  using Stiffness = Eigen::Matrix<double, 3 * m, 3 * m>;
  using Across = Eigen::Matrix<double, m, m>;
  using Coupling = Eigen::Matrix<double, 3 * m, m>;
  static constexpr Index size = Index{13} * m * m;

  static Stiffness matrix_of(const Material<3> &material) {
    return Stiffness::NullaryExpr(
        [&](Index r, Index c) { return material.stiffness(r / 3, r % 3, c / 3, c % 3); });
  }

  explicit Layered(double *numbers)
      : compliance(numbers), coupling(numbers + Index{m} * m), along(numbers + Index{4} * m * m) {}

  void assign(const Stiffness &stiffness, const Vec3 &normal) {
    Coupling normals = Coupling::Zero();
    for (Index a = 0; a < m; ++a)
      normals.template block<3, 1>(3 * a, a) = normal;
    const Coupling tractions = stiffness.lazyProduct(normals);
    compliance = Across(normals.transpose().lazyProduct(tractions)).inverse();
    coupling = tractions.lazyProduct(compliance);
    along = stiffness - coupling.lazyProduct(tractions.transpose());
  }

  Stiffness stiffness() const {
    const Coupling tractions = coupling.lazyProduct(Across(compliance.inverse()));
    return along + tractions.lazyProduct(coupling.transpose());
  }

  bool is_at_least(double share, const Layered &other) const {
    return Across(compliance - share * other.compliance).llt().info() == Eigen::Success &&
           Stiffness(along - share * other.along + 1e-10 * along.norm() * Stiffness::Identity())
                   .llt()
                   .info() == Eigen::Success;
  }

  Eigen::Map<Across> compliance;
  Eigen::Map<Coupling> coupling;
  Eigen::Map<Stiffness> along;
};

template <int m>
std::vector<Material<3>> means_of(const MaterialInCell &material, const Mat3 &jacobian,
                                  const SampleWeights &weights, const Averaging &averaging) {
  using Stiffness = typename Layered<m>::Stiffness;
  const Index n = length(weights.samples);
  RealMatrix stiffnesses(Stiffness::SizeAtCompileTime, n);
  RealVector sizes(n);
  for (Index s = 0; s < n; ++s) {
    const Material<3> own = material(weights.samples[s]);
    stiffnesses.col(s) = Layered<m>::matrix_of(own).reshaped();
    sizes(s) = stiffness_size(own);
  }
  std::vector<Material<3>> means;
  const auto add = [&, inertia =
                           material(cell_middle(averaging.dim)).inertia()](const Stiffness &mean) {
    means.push_back(
        MaterialAccess::make<3>(m, inertia, [&](unsigned a, unsigned i, unsigned b, unsigned j) {
          return mean(3 * a + i, 3 * b + j);
        }));
  };
  Index softest = 0;
  Index stiffest = 0;
  if (averaging.is_linear || sizes.maxCoeff(&stiffest) == sizes.minCoeff(&softest)) {
    const RealMatrix plain = stiffnesses * weights.shares;
    for (Index q = 0; q < plain.cols(); ++q)
      add(Stiffness(&plain(0, q)));
    return means;
  }

  const Vec3 normal =
      (jacobian.inverse().transpose() *
       level_normal(material, weights.samples[softest], weights.samples[stiffest], averaging.dim))
          .normalized();
  RealMatrix parts(Layered<m>::size, n);
  for (Index s = 0; s < n; ++s)
    Layered<m>(&parts(0, s)).assign(Stiffness(&stiffnesses(0, s)), normal);
  RealMatrix positive = parts * weights.shares;
  const RealMatrix correction = parts * weights.correction;
  RealMatrix corrected;
  for (const double share : {1.0, 0.7, 0.4, 0.2, 0.0}) {
    corrected = positive + share * correction;
    Index q = 0;
    while (q < corrected.cols() &&
           Layered<m>(&corrected(0, q)).is_at_least(least_share, Layered<m>(&positive(0, q))))
      ++q;
    if (q == corrected.cols())
      break;
  }
  for (Index q = 0; q < corrected.cols(); ++q)
    add(Layered<m>(&corrected(0, q)).stiffness());
  return means;
}

/// Points at which a cell is probed, and an orthonormal basis of the quartics there.
struct Probes {
  Probes(unsigned count, unsigned dim) : points(even_samples(count, dim)) {
    for (const Barycentric &point : lattice_of(3, dim))
      points.push_back(point);
    const RealMatrix values = values_at(orthonormal_basis(4, dim), points);
    quartics = values * inverse_cholesky(values.transpose() * values);
  }

  std::vector<Barycentric> points;
  RealMatrix quartics;
};

} // namespace

Roughness::Roughness(const MaterialInCell &material, const Averaging &averaging) {
  static Memo<std::pair<unsigned, unsigned>, Probes> known;
  const unsigned count = std::max(averaging.n_samples / 5, 60U);
  const Probes &probes =
      known({count, averaging.dim}, [&] { return Probes(count, averaging.dim); });
  Eigen::MatrixX2d values(probes.points.size(), 2);
  for (Index k = 0; k < values.rows(); ++k) {
    const Material<3> own = material(probes.points[k]);
    values.row(k) << own.inertia(), stiffness_size(own);
  }
  const Eigen::MatrixX2d rest = values - probes.quartics * (probes.quartics.transpose() * values);
  const auto is_rough = [&](Index column) {
    return rest.col(column).lpNorm<Eigen::Infinity>() >
           1e-3 * values.col(column).lpNorm<Eigen::Infinity>();
  };
  of_inertia = is_rough(0);
  of_stiffness = is_rough(1);
}

RealVector mean_inertias(const MaterialInCell &material, const CellRule &rule,
                         const Averaging &averaging) {
  const SampleWeights &weights = sample_weights(rule, averaging, averaging.degree);
  RealVector samples(weights.samples.size());
  for (Index s = 0; s < samples.size(); ++s)
    samples(s) = material(weights.samples[s]).inertia();
  const RealVector positive = weights.shares.transpose() * samples;
  const RealVector correction = weights.correction.transpose() * samples;
  const double deepest = (-correction.array() / positive.array()).maxCoeff();
  return positive + correction / std::max(deepest / (1 - least_share), 1.0);
}

std::vector<Material<3>> mean_stiffnesses(const MaterialInCell &material, const Mat3 &jacobian,
                                          const CellRule &rule, const Averaging &averaging) {
  const SampleWeights &weights = sample_weights(rule, averaging, averaging.degree - 1);
  return std::array{means_of<1>, means_of<2>,
                    means_of<3>}[material(cell_middle(averaging.dim)).n_components() - 1](
      material, jacobian, weights, averaging);
}

} // namespace tetwave::internal
