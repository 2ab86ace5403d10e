#include "waves/loads/moment_patches.h"

#include "space/locate.h"

namespace tetwave::internal {

namespace {

/// In barycentric coordinates. It takes in a vertex whose position was rounded.
constexpr double nearness = 1e-4;

/// What all ranks learn of a cell that holds a point.
struct Holder {
  static constexpr std::size_t n_numbers = 16;

  Holder(const double *numbers, unsigned dim)
      : point(static_cast<std::size_t>(numbers[0])),
        material(numbers + 1), shape{{Vec3(numbers + 4), Vec3(numbers + 7), Vec3(numbers + 10),
                                      Vec3(numbers + 13)},
                                     dim} {}

  static void append(const Model &model, std::size_t point, const Location &at,
                     std::vector<double> &numbers) {
    Barycentric within = at.point;
    for (unsigned k = 0; k <= model.part.dim; ++k)
      within[k] = (within[k] + 2 * nearness) / (1 + 2 * (model.part.dim + 1) * nearness);
    const Material<3> material = model.medium.at(at.cell, within);
    const RealMatrix stiffness = stiffness_matrix(material);
    numbers.insert(numbers.end(), {static_cast<double>(point), material.inertia(),
                                   stiffness.trace(), stiffness.norm()});
    for (const Vec3 &vertex : model.part.cell(at.cell).vertices)
      numbers.insert(numbers.end(), vertex.begin(), vertex.end());
  }

  bool has_material_of(const Holder &other) const {
    return ((material - other.material).array().abs() <= 1e-2 * material.array()).all();
  }

  std::size_t point;
  Vec3 material;
  Simplex shape;
};

/// The least-squares fit on some cells, and its gradient at a point.
class Fit {
public:
  Fit(const std::vector<Simplex> &cells, const Vec3 &point, unsigned degree, const CellRule &rule)
      : monomials(homogeneous_monomials(degree, cells[0].dim)), rule(rule) {
    // Coordinates in which the patch is round keep the normal equations well conditioned.
    for (const Simplex &cell : cells)
      centre += cell.centre() / cells.size();
    Mat3 spread = Mat3::Zero();
    for (const Simplex &cell : cells)
      for (const Vec3 &vertex : cell.vertices)
        spread += (vertex - centre) * (vertex - centre).transpose() / (4 * cells.size());
    if (cells[0].dim == 2)
      spread(2, 2) = 1;
    to_round = inverse_cholesky(spread).transpose();
    RealMatrix gram = RealMatrix::Zero(length(monomials), length(monomials));
    for (const Simplex &cell : cells) {
      const RealMatrix at_points = values(cell);
      gram += at_points.transpose() * weights(cell).asDiagonal() * at_points;
    }
    RealMatrix slopes = RealMatrix::Zero(3, gram.rows());
    const Vec3 offset = to_round * (point - centre);
    for (Index k = 0; k < gram.rows(); ++k)
      for (Index d = 0; d < 3; ++d) {
        double slope = monomials[k][d + 1];
        for (Index e = 0; e < 3 && slope != 0; ++e)
          slope *= std::pow(offset[e], monomials[k][e + 1] - (e == d ? 1 : 0));
        slopes.col(k) += slope * to_round.row(d).transpose();
      }
    from_moments = slopes * inverse(gram);
  }

  /// What the values at the rule's points in one of the cells add to the gradient.
  RealMatrix gradient_weights(const Simplex &cell) const {
    return from_moments * values(cell).transpose() * weights(cell).asDiagonal();
  }

private:
  RealVector weights(const Simplex &cell) const { return cell.volume() * weights_of(rule); }

  RealMatrix values(const Simplex &cell) const {
    RealMatrix offsets(length(rule.points), 3);
    for (Index q = 0; q < offsets.rows(); ++q)
      offsets.row(q) = to_round * (cell.point(rule.points[q]) - centre);
    RealMatrix result = RealMatrix::Ones(offsets.rows(), length(monomials));
    for (Index k = 0; k < result.cols(); ++k)
      for (Index d = 0; d < 3; ++d)
        for (unsigned power = 0; power < monomials[k][d + 1]; ++power)
          result.col(k).array() *= offsets.col(d).array();
    return result;
  }

  Vec3 centre = Vec3::Zero();
  std::vector<Exponents> monomials;
  const CellRule &rule;
  Mat3 to_round;
  RealMatrix from_moments;
};

} // namespace

PatchGradients::PatchGradients(const Model &model, const std::vector<Vec3> &points)
    : has_patch(points.size()), terms(points.size()) {
  auto locations = locate(
      model.part, points, [](std::size_t) { return "A source"; }, nearness);
  choose_fluid_or_solid(model.medium, model.part.comm, locations);
  // The fit is made on straight cells.
  std::vector<double> n_curved(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    for (const Location &at : locations[k])
      n_curved[k] += model.part.is_curved(at.cell) ? 1 : 0;
  sum_over(model.part.comm, n_curved);
  for (std::size_t k = 0; k < points.size(); ++k)
    if (n_curved[k] > 0)
      locations[k].clear();

  std::vector<double> own;
  collectively(model.part.comm, [&] {
    for (std::size_t k = 0; k < points.size(); ++k)
      for (const Location &at : locations[k])
        if (at.share < 1)
          Holder::append(model, k, at, own);
  });
  const std::vector<double> all = gather_all(model.part.comm, own);
  std::vector<std::vector<Holder>> holders(points.size());
  for (std::size_t i = 0; i < all.size(); i += Holder::n_numbers) {
    const Holder holder(&all[i], model.part.dim);
    holders[holder.point].push_back(holder);
    has_patch[holder.point] = true;
  }
  if (own.empty())
    return;

  const unsigned degree = model.method.degree() + 2;
  const CellRule rule =
      gauss_cell_rule(degree + std::max(degree, model.basis.max_degree()), model.part.dim);
  const RealMatrix shapes = values_at(model.basis, rule.points);
  const double *next = own.data();
  for (std::size_t k = 0; k < points.size(); ++k) {
    const auto group_of = [&](const Holder &holder) {
      return std::find_if(holders[k].begin(), holders[k].end(),
                          [&](const Holder &other) { return other.has_material_of(holder); }) -
             holders[k].begin();
    };
    std::map<std::ptrdiff_t, std::vector<Simplex>> groups;
    for (const Holder &holder : holders[k])
      groups[group_of(holder)].push_back(holder.shape);
    std::map<std::ptrdiff_t, Fit> fits;
    for (std::size_t i = 0; i < locations[k].size() && has_patch[k];
         ++i, next += Holder::n_numbers) {
      const Holder holder(next, model.part.dim);
      const std::vector<Simplex> &cells = groups.at(group_of(holder));
      const Fit &fit =
          fits.try_emplace(group_of(holder), cells, points[k], degree, rule).first->second;
      const double share = locations[k][i].share * static_cast<double>(cells.size());
      terms[k].push_back(
          {locations[k][i].cell, share * fit.gradient_weights(holder.shape) * shapes});
    }
  }
}

} // namespace tetwave::internal
