#include "space/point_fits.h"

#include "base/parallel.h"
#include "physics/material_tensors.h"

#include <Eigen/Cholesky>

namespace tetwave::internal {

namespace {

/// An owned cell around which one fit is made.
struct Seed {
  std::size_t point;
  Location at;
};

/// For each point and region, the first cell of any rank that holds it, with the share of them all.
std::vector<Seed> own_seeds(const MeshPart &part,
                            const std::vector<std::vector<Location>> &locations) {
  std::vector<double> holders;
  for (std::size_t k = 0; k < locations.size(); ++k)
    for (const Location &at : locations[k])
      holders.insert(holders.end(), {static_cast<double>(k), 1.0 * part.cell_regions[at.cell],
                                     1.0 * part.global_cells[at.cell]});
  holders = gather_all(part.comm, holders);
  std::map<std::pair<double, double>, std::vector<double>> cells;
  for (std::size_t i = 0; i < holders.size(); i += 3)
    cells[{holders[i], holders[i + 1]}].push_back(holders[i + 2]);
  std::vector<Seed> seeds;
  for (std::size_t k = 0; k < locations.size(); ++k)
    for (const Location &at : locations[k])
      if (const std::vector<double> &alike = cells.at({k, part.cell_regions[at.cell]});
          part.global_cells[at.cell] == *std::min_element(alike.begin(), alike.end()))
        seeds.push_back({k, {at.cell, at.point, at.share * static_cast<double>(alike.size())}});
  return seeds;
}

/// The owned and ghost cells that share a vertex and a region with a seed, and nearly its material.
std::vector<std::vector<std::size_t>> rings(const Model &model, const std::vector<Seed> &seeds) {
  const MeshPart &part = model.part;
  std::multimap<std::uint32_t, std::size_t> seeds_at;
  std::vector<bool> has_seed(part.vertices.size());
  for (std::size_t s = 0; s < seeds.size(); ++s)
    for (const std::uint32_t vertex : part.cells[seeds[s].at.cell]) {
      seeds_at.emplace(vertex, s);
      has_seed[vertex] = true;
    }
  const auto is_alike = [&](std::size_t a, std::size_t b) {
    if (model.medium.is_fluid(a) != model.medium.is_fluid(b))
      return false;
    if (part.cell_regions[a] != part.cell_regions[b] || !model.medium.varies_in(a))
      return part.cell_regions[a] == part.cell_regions[b];
    const std::array materials{model.medium.at(a), model.medium.at(b)};
    return std::abs(std::log(materials[0].inertia() / materials[1].inertia())) < 0.2 &&
           stiffness_matrix(materials[0]).isApprox(stiffness_matrix(materials[1]), 0.2);
  };
  std::vector<std::vector<std::size_t>> found(seeds.size());
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell)
    for (const std::uint32_t vertex : part.cells[cell])
      for (auto entry = has_seed[vertex] ? seeds_at.lower_bound(vertex) : seeds_at.end();
           entry != seeds_at.end() && entry->first == vertex; ++entry)
        if (std::vector<std::size_t> &ring = found[entry->second];
            (ring.empty() || ring.back() != cell) && is_alike(cell, seeds[entry->second].at.cell))
          ring.push_back(cell);
  for (std::vector<std::size_t> &ring : found) // so that round-off is the same on any ranks
    std::sort(ring.begin(), ring.end(), [&](std::size_t a, std::size_t b) {
      return part.global_cells[a] < part.global_cells[b];
    });
  return found;
}

/// Products of Legendre's polynomials by ascending total degree, at points (rows) of about the unit
/// cube. With a `direction`, their derivatives along it.
RealMatrix polynomials(const Eigen::ArrayX3d &points, Index degree, Index direction = -1) {
  std::array<Eigen::ArrayXXd, 3> factors;
  for (Index d = 0; d < 3; ++d) {
    Eigen::ArrayXXd values = Eigen::ArrayXXd::Ones(points.rows(), degree + 1);
    Eigen::ArrayXXd slopes = Eigen::ArrayXXd::Zero(points.rows(), degree + 1);
    for (Index k = 0; k < degree; ++k) {
      const auto n = static_cast<double>(k);
      values.col(k + 1) = ((2 * n + 1) * points.col(d) * values.col(k) -
                           n * values.col(std::max<Index>(k - 1, 0))) /
                          (n + 1);
      slopes.col(k + 1) = (n + 1) * values.col(k) + points.col(d) * slopes.col(k);
    }
    factors[d] = d == direction ? slopes : values;
  }
  RealMatrix all(points.rows(), n_polynomials(degree));
  Index column = 0;
  for (Index total = 0; total <= degree; ++total)
    for (Index i = 0; i <= total; ++i)
      for (Index j = 0; i + j <= total; ++j)
        all.col(column++) = factors[0].col(i) * factors[1].col(j) * factors[2].col(total - i - j);
  return all;
}

/// For each cell of the ring, a column for each mass point, and the rows of a CellTerm. Empty if
/// the points are too few, or a singularity is within two radii.
RealMatrix fit_weights(const Model &model, const Seed &seed, const std::vector<std::size_t> &ring,
                       const std::vector<Vec3> &singularities) {
  const MeshPart &part = model.part;
  const CellRule &rule = model.mass_points;
  const Index n = length(rule.points);
  const Vec3 point = part.map(seed.at.cell).point(seed.at.point);
  Eigen::ArrayX3d offsets(n * length(ring), 3);
  RealVector weights(offsets.rows());
  for (Index c = 0; c < length(ring); ++c) {
    const CellMap cell = part.map(ring[c]);
    weights.segment(c * n, n) = cell.weights(rule);
    for (Index q = 0; q < n; ++q)
      offsets.row(c * n + q) = cell.point(rule.points[q]) - point;
  }
  // A window, in coordinates in which the ring is round.
  const RealMatrix spread =
      offsets.matrix().transpose() * (weights / weights.sum()).asDiagonal() * offsets.matrix();
  const Mat3 to_round = inverse_cholesky(4 * spread);
  for (const Vec3 &singularity : singularities)
    if ((to_round.transpose() * (singularity - point)).norm() < 2)
      return {};
  offsets = offsets.matrix() * to_round;
  weights.array() *= (1 - offsets.square().rowwise().sum()).max(0).square();
  std::vector<Index> inside;
  for (Index i = 0; i < weights.size(); ++i)
    if (weights(i) > 0)
      inside.push_back(i);

  const Index degree = 2 * model.method.degree() + 3;
  const RealVector roots = weights(inside).cwiseSqrt();
  const RealMatrix values = roots.asDiagonal() * polynomials(offsets(inside, Eigen::all), degree);
  RealMatrix at_point(4, values.cols());
  for (Index row = 0; row < 4; ++row)
    at_point.row(row) = polynomials(Eigen::ArrayX3d::Zero(1, 3), degree, row - 1);
  at_point.bottomRows(3) = to_round * at_point.bottomRows(3);
  RealMatrix gram = RealMatrix::Zero(values.cols(), values.cols());
  gram.selfadjointView<Eigen::Lower>().rankUpdate(values.transpose());
  // Weights that nearly cancel amplify the ripple. They do so at a boundary, where the degree
  // falls.
  for (const auto &[less, most_amplification] : {std::pair{0, 4.0}, {2, 30.0}}) {
    const Index size = n_polynomials(degree - less);
    const Eigen::LLT<RealMatrix> factors(gram.topLeftCorner(size, size));
    if (factors.info() != Eigen::Success || !(factors.rcond() > 1e-14))
      continue;
    RealMatrix result = RealMatrix::Zero(4, weights.size());
    result(Eigen::all, inside) =
        (roots.asDiagonal() *
         (values.leftCols(size) * factors.solve(at_point.leftCols(size).transpose())))
            .transpose();
    if (result.row(0).lpNorm<1>() < most_amplification)
      return result;
  }
  return {};
}

} // namespace

PointFits::PointFits(const Model &model, const std::vector<std::vector<Location>> &locations,
                     const std::vector<Vec3> &singularities)
    : has_fit(locations.size()), terms(locations.size()) {
  if (locations.empty() || locations.size() > max_points || model.part.dim == 2)
    return;
  const MeshPart &part = model.part;
  const std::vector<Seed> seeds = own_seeds(part, locations);
  const Index n = length(model.mass_points.points);
  std::vector<double> failed(locations.size());
  std::vector<std::vector<double>> for_owners(n_ranks(part.comm)); // point, cell and weights
  collectively(part.comm, [&] {
    const std::vector<std::vector<std::size_t>> around = rings(model, seeds);
    std::vector<RealMatrix> of_seeds(seeds.size());
    parallel_for(seeds.size(), model.n_threads, [&](std::size_t s) {
      of_seeds[s] = seeds[s].at.share * fit_weights(model, seeds[s], around[s], singularities);
    });
    for (std::size_t s = 0; s < seeds.size(); ++s) {
      const RealMatrix &weights = of_seeds[s];
      failed[seeds[s].point] += weights.size() == 0 ? 1 : 0;
      for (Index c = 0; c < weights.cols() / n; ++c) {
        const int owner = part.owner(around[s][c]);
        std::vector<double> &list = for_owners[owner];
        list.insert(list.end(),
                    {static_cast<double>(seeds[s].point),
                     1.0 * (part.global_cells[around[s][c]] - part.first_cells[owner])});
        list.insert(list.end(), &weights(0, c * n), &weights(0, c * n) + 4 * n);
      }
    }
  });
  sum_over(part.comm, failed);
  std::transform(failed.begin(), failed.end(), has_fit.begin(),
                 [](double count) { return count == 0; });
  const RealMatrix shapes = values_at(model.basis, model.mass_points.points);
  for (const std::vector<double> &list : deal_out(part.comm, std::move(for_owners)))
    for (std::size_t i = 0; i < list.size(); i += 2 + 4 * n)
      terms[static_cast<std::size_t>(list[i])].push_back(
          {static_cast<std::size_t>(list[i + 1]),
           Eigen::Map<const RealMatrix>(&list[i + 2], 4, n) * shapes});
}

} // namespace tetwave::internal
