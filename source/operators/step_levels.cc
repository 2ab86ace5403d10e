#include "operators/step_levels.h"

#include <Eigen/Eigenvalues>

#include <numeric>

namespace tetwave::internal {

double shape_stiffness(const Mat3 &jacobian, unsigned dim) {
  Mat3 gradients = jacobian.inverse(); // of all barycentric coordinates but one
  gradients.row(2) *= dim - 2;
  const Vec3 fourth = gradients.colwise().sum();
  const Mat3 sum = gradients.transpose() * gradients + fourth * fourth.transpose();
  Eigen::SelfAdjointEigenSolver<Mat3> solver;
  return solver.computeDirect(sum, Eigen::EigenvaluesOnly).eigenvalues()(2) + sum.trace() / 4;
}

std::vector<double> cell_stiffnesses(const MeshPart &part, const Medium &medium) {
  std::vector<double> stiffnesses(part.cells.size());
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.cells.size(); ++cell) {
      const Material<3> material = medium.at(cell);
      double modulus = 0;
      for (unsigned d = 0; d < part.dim; ++d) {
        const unsigned a = d % material.n_components();
        modulus = std::max(modulus, material.stiffness(a, d, a, d));
      }
      const CellMap shape = part.map(cell);
      double value = 0;
      for (unsigned corner = 0; corner <= (shape.is_curved() ? part.dim : 0); ++corner) {
        Barycentric point{0.1, 0.1, 0.1, part.dim == 3 ? 0.1 : 0};
        point[corner] = part.dim == 3 ? 0.7 : 0.8;
        value = std::max(value, shape_stiffness(shape.jacobian(point), part.dim));
      }
      value *= modulus / material.inertia();
      // Rounded, so that cells of one shape fall on one side of any threshold.
      stiffnesses[cell] = std::exp2(std::ceil(16 * std::log2(value) + 0.37) / 16);
    }
  });
  return stiffnesses;
}

namespace {

/// The stiffest of the cells that touch both a chosen cell and another one. Collective.
double stiffest_at_edge(const MeshPart &part, const std::vector<double> &stiffnesses,
                        const std::function<bool(std::size_t)> &is_chosen) {
  std::vector<std::uint8_t> around(part.vertices.size());
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell)
    for (const std::uint32_t vertex : part.cells[cell])
      around[vertex] |= is_chosen(cell) ? 1U : 2U;
  double most = 0;
  for (std::size_t cell = 0; cell < part.n_owned; ++cell)
    for (const std::uint32_t vertex : part.cells[cell])
      if (around[vertex] == 3)
        most = std::max(most, stiffnesses[cell]);
  return max_over(part.comm, most);
}

double stiffest_among(const MeshPart &part, const std::vector<double> &stiffnesses,
                      const std::function<bool(std::size_t)> &is_chosen) {
  double most = 0;
  for (std::size_t cell = 0; cell < part.n_owned; ++cell)
    most = std::max(most, is_chosen(cell) ? stiffnesses[cell] : 0);
  return max_over(part.comm, most);
}

/// For each owned cell, the greatest stiffness among the cells that it is coupled to.
std::vector<double> felt_stiffnesses(const MeshPart &part, const std::vector<double> &stiffnesses,
                                     bool is_lumped) {
  std::vector<double> at_vertices(part.vertices.size());
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell)
    for (const std::uint32_t vertex : part.cells[cell])
      at_vertices[vertex] = std::max(at_vertices[vertex], stiffnesses[cell]);
  std::vector<double> felt(stiffnesses.begin(), stiffnesses.begin() + part.n_owned);
  for (std::size_t side = 0; side < part.other_side.size(); ++side)
    felt[side / 4] =
        std::max(felt[side / 4], is_lumped ? at_vertices[part.cells[side / 4][side % 4]]
                                           : stiffnesses[part.other_side[side] / 4]);
  return felt;
}

} // namespace

StepLevels::StepLevels(const MeshPart &part, const Medium &medium, bool is_lumped,
                       unsigned time_order, const std::function<bool(std::size_t)> &is_fixed)
    : stiffnesses(cell_stiffnesses(part, medium)) {
  constexpr double bins_per_octave = 16;
  constexpr std::size_t n_bins = 384; // steps may differ by 2^12
  // Measured, in applications to the same cells.
  constexpr double for_the_last_pass = 0.15;
  constexpr double for_a_finer_cell = 1.4;
  constexpr double least_gain = 1.3;

  stiffest = greatest_of(part.comm, stiffnesses);
  if (!(stiffest > 0) || !std::isfinite(stiffest))
    return;
  const auto is_fluid = [&](std::size_t cell) { return medium.is_fluid(cell); };
  stiffest_at_interface = stiffest_at_edge(part, stiffnesses, is_fluid);
  const double fixed = std::max(stiffest_among(part, stiffnesses, is_fixed),
                                stiffest_at_edge(part, stiffnesses, is_fixed));
  // The filter at an interface reaches further, where it might meet a fixed cell.
  const double least_threshold =
      fixed > 0 ? std::max(fixed, stiffest_at_interface)
                : std::min(stiffest_among(part, stiffnesses, is_fluid), stiffest_at_interface);

  // Entry k is the share of the cells that feel a stiffness of bin k or above.
  std::vector<double> shares(n_bins + 1);
  for (const double felt : felt_stiffnesses(part, stiffnesses, is_lumped))
    ++shares[static_cast<std::size_t>(
        std::min(std::round(bins_per_octave * std::log2(stiffest / felt)), 1.0 * n_bins))];
  sum_over(part.comm, shares);
  std::partial_sum(shares.begin(), shares.end(), shares.begin());

  // The correction of order 4 repeats the finer levels, and raises their eigenvalues by a third.
  const bool corrects = time_order > 2;
  double least_cost = std::sqrt(stiffest) / least_gain;
  for (std::size_t bin = 0; bin < n_bins; ++bin) {
    const double limit = stiffest * std::exp2(-(static_cast<double>(bin) + 0.5) / bins_per_octave);
    if (limit < least_threshold)
      break;
    std::vector<double> levels;
    double finer = 0;
    for (double level = limit; level < stiffest;
         level *= ratio * (corrects && levels.size() == 1 ? 0.75 : 1)) {
      const double share =
          shares[static_cast<std::size_t>(bins_per_octave * std::log2(stiffest / level))] /
          part.n_global;
      finer += share * (std::exp2(levels.size()) * (corrects ? 2 : 1) +
                        (corrects && levels.empty() ? 1 : 0));
      levels.push_back(level);
    }
    const double total = 1 + for_the_last_pass + for_a_finer_cell * finer;
    if (total * std::sqrt(limit) < least_cost) {
      least_cost = total * std::sqrt(limit);
      thresholds = levels;
    }
  }
}

} // namespace tetwave::internal
