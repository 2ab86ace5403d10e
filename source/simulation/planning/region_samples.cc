#include "simulation/planning/region_samples.h"

#include "base/lanczos.h"
#include "dispersion/cell_shape.h"
#include "mesh/lattice_layout.h"

namespace tetwave::internal {

namespace {

/// Where the waves that matter travel.
struct Reach {
  Reach(const MeshPart &part, const Survey &survey) {
    for (const Vec3 &source : survey.sources.points)
      sources.extend(source);
    for (const Vec3 &receiver : survey.receivers.points) {
      receivers.extend(receiver);
      distance =
          std::max(distance, (receiver - sources.center()).norm() + sources.diagonal().norm() / 2);
    }
    if (survey.has_plane_wave)
      sources.extend(part.lower).extend(part.upper);
    if (distance == 0 || survey.has_plane_wave) {
      receivers = sources;
      distance = (part.upper - part.lower).norm();
    }
  }

  /// Rays crowd near both of their ends. Those that go over twice the direct way soon fade.
  double weight(const Simplex &cell) const {
    const Eigen::Array2d ways = Eigen::Array2d(sources.exteriorDistance(cell.centre()),
                                               receivers.exteriorDistance(cell.centre()))
                                    .max(0.2 * distance);
    return cell.volume() * ways.square().inverse().sum() *
           std::pow(std::min(2 * distance / ways.sum(), 1.0), 12);
  }

  Eigen::AlignedBox3d sources;
  Eigen::AlignedBox3d receivers;
  double distance = 0;
};

/// The greatest speed of the slowest wave, from one cell of each region and a few of those that
/// vary.
double greatest_slow_speed(const MeshPart &part, const Medium &medium) {
  double greatest = 0;
  std::vector<bool> is_seen(part.cell_tags.of_region.size());
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      const bool varies = medium.varies_in(cell);
      if (varies ? part.global_cells[cell] % (part.n_global / 2000 + 1) == 0
                 : !is_seen[part.cell_regions[cell]])
        greatest = std::max(greatest, rough_speeds(medium.at(cell)).first);
      is_seen[part.cell_regions[cell]] = true;
    }
  });
  return max_over(part.comm, greatest);
}

/// The effective size of a flat cell is that for waves across it, but they run along a thin layer.
/// So a cell counts as no larger than the lattice's cell with the same longest edge, or than a
/// poor one of its volume.
double size_for_waves(const EffectiveSize &effective_size, const Simplex &cell) {
  const double lattice_edge =
      LatticeLayout::side_per_size(cell.dim) / (cell.dim == 3 ? 1 : std::pow(3, 0.25));
  return std::min(effective_size(cell), std::max(cell.longest_edge() / lattice_edge,
                                                 1.6 * side_of(cell.volume(), cell.dim)));
}

} // namespace

RegionSamples::RegionSamples(const MeshPart &part, const Medium &medium, const Survey &survey,
                             unsigned degree, const std::function<bool(std::size_t)> &is_damped) {
  const Reach reach(part, survey);
  distance = reach.distance;
  const double longest_way = survey.receivers.points.empty()
                                 ? std::numeric_limits<double>::infinity()
                                 : greatest_slow_speed(part, medium) * survey.duration;
  // A cell is drawn with a chance in proportion to its weight in its region.
  std::vector<double> weights(part.n_owned);
  std::vector<double> totals(part.cell_tags.of_region.size());
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    const Simplex shape = part.cell(cell);
    const bool is_too_far =
        std::isfinite(longest_way) && survey.way_over(shape.centre()) > longest_way;
    weights[cell] = (is_damped(cell) ? 1e-9 : 1) * (is_too_far ? 1e-6 : 1) * reach.weight(shape);
    totals[part.cell_regions[cell]] += weights[cell];
  }
  sum_over(part.comm, totals);
  const double n_drawn = std::max(20.0, 600 / static_cast<double>(totals.size()));

  const EffectiveSize effective_size(degree, part.dim);
  std::vector<double> drawn;
  collectively(part.comm, [&] {
    std::map<std::uint32_t, std::pair<double, double>> speeds;
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      const std::uint32_t region = part.cell_regions[cell];
      const double chance = std::min(n_drawn * weights[cell] / totals[region], 1.0);
      if (std::abs(noise(part.global_cells[cell])) > chance)
        continue;
      if (speeds.count(region) == 0 || medium.varies_in(cell))
        speeds[region] = extreme_speeds(medium.at(cell));
      drawn.insert(drawn.end(), {static_cast<double>(region), weights[cell] / chance,
                                 size_for_waves(effective_size, part.cell(cell)),
                                 speeds[region].first, speeds[region].second,
                                 side_of((part.dim == 3 ? 6 * std::sqrt(2) : 4 / std::sqrt(3)) *
                                             part.cell(cell).volume(),
                                         part.dim)});
    }
  });
  drawn = gather_all(part.comm, drawn);

  for (std::size_t i = 0; i < drawn.size(); i += 6) {
    RegionSample &region = regions[static_cast<std::uint32_t>(drawn[i])];
    const double weight = drawn[i + 1];
    region.slownesses.emplace_back(drawn[i + 2] / drawn[i + 3], weight);
    region.weight += weight;
    region.speed += weight * drawn[i + 3];
    region.speed_ratio += weight * drawn[i + 4] / drawn[i + 3];
    region.size += weight * drawn[i + 5];
    fastest_speed = std::max(fastest_speed, drawn[i + 4]);
  }
  for (auto &[index, region] : regions)
    for (double *sum : {&region.speed, &region.speed_ratio, &region.size})
      *sum /= region.weight;
}

bool RegionSamples::matters(const RegionSample &region) const {
  double total = 0;
  for (const auto &entry : regions)
    total += entry.second.weight;
  return region.weight >= 1e-3 * total / static_cast<double>(regions.size());
}

} // namespace tetwave::internal
