#include "mesh/cell_map.h"

#include "base/memo.h"
#include "fe/tabulation.h"

namespace tetwave::internal {
namespace {

unsigned degree_with(Index n_monomials, unsigned dim) {
  unsigned degree = 1;
  while (n_polynomials(degree, dim) < n_monomials)
    ++degree;
  return degree;
}

struct Lattice {
  std::vector<Barycentric> points;
  /// From values there (columns) to the coefficients of the monomials.
  RealMatrix to_coefficients;
};

const Lattice &lattice_for(unsigned degree, unsigned dim) {
  static Memo<std::pair<unsigned, unsigned>, Lattice> known;
  return known({degree, dim}, [&] {
    const std::vector<Barycentric> points = lattice_of(degree, dim);
    return Lattice{points, inverse(values_at(monomial_basis(degree, dim), points)).transpose()};
  });
}

/// The offset, and then its derivatives by the four barycentric coordinates.
Eigen::Matrix<double, 3, 5> evaluate(const Bend &bend, unsigned degree, unsigned dim,
                                     const Barycentric &b) {
  Eigen::Array<double, 4, max_bend_degree + 1> powers;
  Eigen::Array<double, 4, max_bend_degree + 1> slopes;
  powers.col(0) = 1;
  slopes.col(0) = 0;
  for (unsigned n = 1; n <= degree; ++n) {
    powers.col(n) = powers.col(n - 1) * Eigen::Array4d(b.data());
    slopes.col(n) = n * powers.col(n - 1);
  }
  Eigen::Matrix<double, 3, 5> sum = Eigen::Matrix<double, 3, 5>::Zero();
  Index column = 0;
  for (unsigned z = 0; z <= (dim == 3 ? degree : 0); ++z) // as homogeneous_monomials()
    for (unsigned y = 0; y + z <= degree; ++y)
      for (unsigned x = 0; x + y + z <= degree; ++x) {
        const unsigned w = degree - x - y - z;
        const double front = powers(0, w) * powers(1, x);
        const double back = powers(2, y) * powers(3, z);
        sum += bend.col(column++) *
               Eigen::Matrix<double, 1, 5>(front * back, slopes(0, w) * powers(1, x) * back,
                                           powers(0, w) * slopes(1, x) * back,
                                           front * slopes(2, y) * powers(3, z),
                                           front * powers(2, y) * slopes(3, z));
      }
  return sum;
}

Barycentric from_reference(const Vec3 &x) {
  return {1 - x.sum(), x[0], x[1], x[2]};
}

} // namespace

Bend interpolate_bend(const Eigen::Matrix3Xd &offsets, unsigned dim) {
  return offsets * lattice_for(degree_with(offsets.cols(), dim), dim).to_coefficients;
}

Bend quadratic_bend(const std::array<Vec3, 6> &offsets) {
  static const std::vector<Exponents> monomials = homogeneous_monomials(2);
  Bend bend = Bend::Zero(3, length(monomials));
  for (unsigned edge = 0; edge < 6; ++edge) {
    Exponents e{};
    e[edge_vertices[edge][0]] = e[edge_vertices[edge][1]] = 1;
    bend.col(std::find(monomials.begin(), monomials.end(), e) - monomials.begin()) =
        4 * offsets[edge];
  }
  return bend;
}

void append_bend(const Bend &bend, std::vector<double> &numbers) {
  numbers.push_back(static_cast<double>(bend.cols()));
  numbers.insert(numbers.end(), bend.data(), bend.data() + bend.size());
}

Bend take_bend(const double *&next) {
  Bend bend = Eigen::Map<const Bend>(next + 1, 3, static_cast<Index>(*next));
  next += 1 + bend.size();
  return bend;
}

CellMap::CellMap(const Simplex &straight, const Bend *bend)
    : straight(straight), bend(bend != nullptr && bend->size() > 0 ? bend : nullptr) {
  if (is_curved())
    degree = degree_with(bend->cols(), straight.dim);
}

Vec3 CellMap::point(const Barycentric &b) const {
  return is_curved() ? straight.point(b) + evaluate(*bend, degree, straight.dim, b).col(0)
                     : straight.point(b);
}

Mat3 CellMap::jacobian(const Barycentric &b) const {
  Mat3 columns = straight.jacobian();
  if (!is_curved())
    return columns;
  const Eigen::Matrix<double, 3, 5> terms = evaluate(*bend, degree, straight.dim, b);
  for (unsigned d = 0; d < straight.dim; ++d)
    columns.col(d) += terms.col(d + 2) - terms.col(1);
  return columns;
}

Mat3 CellMap::deformation(const Barycentric &b) const {
  return jacobian(b) * straight.jacobian().inverse();
}

RealVector CellMap::weights(const CellRule &rule) const {
  RealVector result = straight.volume() * weights_of(rule);
  for (Index q = 0; q < result.size() && is_curved(); ++q)
    result(q) *= deformation(rule.points[q]).determinant();
  return result;
}

Vec3 CellMap::area_vector(unsigned face, const Barycentric &b) const {
  if (!is_curved())
    return straight.area_vector(face);
  const Mat3 gradient = deformation(b);
  return gradient.determinant() * gradient.inverse().transpose() * straight.area_vector(face);
}

double CellMap::greatest_offset() const {
  return is_curved() ? bend->colwise().norm().maxCoeff() / 2 : 0; // the mixed monomials sum to less
}

std::optional<Barycentric> CellMap::barycentric(const Vec3 &x) const {
  if (!is_curved())
    return straight.barycentric(x);
  // Newton's method, about the first vertex, so that map coordinates cost no digits.
  const Vec3 target = x - straight.vertices[0];
  Vec3 reference(&cell_middle(straight.dim)[1]);
  for (unsigned iteration = 0; iteration < 40; ++iteration) {
    const Barycentric b = from_reference(reference);
    const Vec3 change = jacobian(b).inverse() * (target - straight.jacobian() * reference -
                                                 evaluate(*bend, degree, straight.dim, b).col(0));
    reference += change * std::min(1.0, 0.3 / change.norm());
    if (change.norm() < 1e-11)
      return from_reference(reference);
  }
  return std::nullopt;
}

double CellMap::evenness() const {
  if (!is_curved())
    return 1;
  // A polynomial with positive coefficients in barycentric monomials is positive. Where they are
  // not, the piece is halved.
  const unsigned dim = straight.dim;
  const Lattice &lattice = lattice_for(std::min(dim * (degree - 1), 9U), dim);
  std::vector<Simplex> pieces{
      {{Vec3::Zero(), Vec3::UnitX(), Vec3::UnitY(), Vec3::Unit(dim - 1)}, dim}};
  double least = std::numeric_limits<double>::infinity();
  double greatest = 0;
  while (!pieces.empty()) {
    Simplex piece = pieces.back();
    pieces.pop_back();
    const Eigen::RowVectorXd values =
        Eigen::RowVectorXd::NullaryExpr(length(lattice.points), [&](Index q) {
          return jacobian(from_reference(piece.point(lattice.points[q]))).determinant();
        });
    least = std::min(least, values.minCoeff());
    greatest = std::max(greatest, values.maxCoeff());
    if (!(least > 1e-6 * greatest))
      return 0;
    if ((values * lattice.to_coefficients).minCoeff() > 0)
      continue;
    const auto edge_length = [&](const std::array<unsigned, 2> &edge) {
      return (piece.vertices[edge[0]] - piece.vertices[edge[1]]).norm();
    };
    const auto [a, b] =
        *std::max_element(edge_vertices.begin(), edge_vertices.begin() + (dim == 3 ? 6 : 3),
                          [&](auto &u, auto &v) { return edge_length(u) < edge_length(v); });
    for (const unsigned moved : {a, b})
      pieces.emplace_back(piece).vertices[moved] = (piece.vertices[a] + piece.vertices[b]) / 2;
  }
  return least / greatest;
}

} // namespace tetwave::internal
