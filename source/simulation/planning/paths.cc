#include "simulation/planning/paths.h"

#include "simulation/boundaries/boundary_map.h"
#include "space/point_fits.h"
#include "waves/loads/point_sources.h"

namespace tetwave::internal {

namespace {

constexpr double never = 1e300;

/// The speeds of the slowest wave and of the fastest, over the mesh.
struct Speeds {
  Speeds(const MeshPart &part, const Medium &medium, double frequency) {
    std::vector<double> most(6, -never);
    std::vector<bool> is_seen(part.cell_tags.of_region.size());
    collectively(part.comm, [&] {
      for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
        const std::uint32_t region = part.cell_regions[cell];
        if (medium.varies_in(cell) ? part.global_cells[cell] % (part.n_global / 4000 + 1) != 0
                                   : is_seen[region])
          continue;
        is_seen[region] = true;
        const Material<3> material = medium.at(cell);
        const auto [slow, fast] = rough_speeds(material);
        const double size = slow / frequency;
        const double digits =
            Eigen::Array4d(material.inertia() * std::pow(size, 3),
                           material.inertia() * fast * fast * size,
                           material.inertia() * fast * fast / size, frequency * frequency)
                .log10()
                .abs()
                .maxCoeff();
        const std::array own{-slow, slow, fast, fast / slow, -fast / slow, digits};
        std::transform(own.begin(), own.end(), most.begin(), most.begin(),
                       [](double a, double b) { return std::max(a, b); });
      }
    });
    max_over(part.comm, most);
    std::tie(least_slow, slow, fast, ratio, least_ratio, most_digits) =
        std::tuple{-most[0], most[1], most[2], most[3], -most[4], most[5]};
  }

  double least_slow = 0;
  double slow = 0;
  double fast = 0;
  double ratio = 0;
  double least_ratio = 0;
  /// The most decimal digits in the size of any coefficient, large or small.
  double most_digits = 0;
};

/// The speed of the slowest wave, in the cell whose centre is nearest to a point.
double speed_near(const MeshPart &part, const Medium &medium, const Vec3 &point) {
  std::pair<double, std::size_t> nearest{never, 0};
  for (std::size_t cell = 0; cell < part.n_owned; ++cell)
    nearest = std::min(nearest, {(part.cell(cell).centre() - point).squaredNorm(), cell});
  double speed = 0;
  collectively(part.comm, [&] { speed = rough_speeds(medium.at(nearest.second)).first; });
  return -max_over(part.comm,
                   nearest.first == -max_over(part.comm, -nearest.first) ? -speed : -never);
}

/// The shortest ways from a source to a receiver over some faces, and from either to them.
struct Ways {
  Ways(const MeshPart &part, const Boundaries &boundaries, const Medium &medium,
       const Survey &survey) {
    const BoundaryMap map(part, boundaries, medium);
    const auto has = [](const Sides &sides, std::uint32_t side) {
      return std::binary_search(sides.begin(), sides.end(), side);
    };
    for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
      const std::uint32_t other = part.other_side[side];
      if (!part.is_face(side) ||
          (other != side && part.cell_regions[side / 4] == part.cell_regions[other / 4]))
        continue;
      const Simplex cell = part.cell(side / 4);
      const Vec3 centre = cell.face_centre(side % 4);
      const Vec3 normal = cell.area_vector(side % 4).normalized();
      const double reach = cell.longest_edge() / 2;
      // To the nearest point of a disc about the face.
      const auto distance = [&](const PointSet &points) {
        const Vec3 offset =
            points.points.empty() ? Vec3::Constant(1e100) : Vec3(points.nearest(centre) - centre);
        return std::hypot(offset.dot(normal), std::max(offset.cross(normal).norm() - reach, 0.0));
      };
      Index axis = 0;
      normal.cwiseAbs().maxCoeff(&axis);
      const Index kind = other != side ? interface : has(map.pml, side) ? layer : has(map.sponge, side) ? sponge : has(map.absorbing, side) ? absorbing : 2 * axis + (normal[axis] > 0 ? 1 : 0);
      const double to_receiver =
          survey.receivers.points.empty() ? 0 : survey.receivers.distance(centre);
      lengths[kind] = std::min(lengths[kind], survey.sources.distance(centre) + to_receiver);
      lengths[from_sources] = std::min(lengths[from_sources], distance(survey.sources));
      if (kind == layer)
        lengths[to_layer] = std::min(lengths[to_layer], distance(survey.receivers));
      if (kind <= interface)
        lengths[source_depth] = std::min(lengths[source_depth], distance(survey.sources));
      if (has(map.dirichlet, side) && !has(map.pml, side) && !medium.has_fluid()) {
        lengths[source_ghost] = std::min(lengths[source_ghost], distance(survey.sources));
        lengths[receiver_ghost] = std::min(lengths[receiver_ghost], distance(survey.receivers));
      }
      lengths[from_receivers] = std::min(lengths[from_receivers], distance(survey.receivers));
    }
    Eigen::Map<RealVector> all(lengths.data(), length(lengths));
    all = -all;
    max_over(part.comm, lengths);
    all = -all;
  }

  /// Entries 0 to 5 are for reflecting faces, by the direction in which they look.
  enum : Index {
    interface = 6,
    absorbing,
    sponge,
    layer,
    from_sources,
    from_receivers,
    to_layer,
    source_depth,
    source_ghost,
    receiver_ghost,
    n_kinds
  };
  std::vector<double> lengths = std::vector<double>(n_kinds, never);
};

/// A source's far-field amplitudes towards a receiver in a uniform medium, over the usual one of
/// its slowest wave.
struct Radiation {
  Radiation(const Source<3> &source, const Vec3 &way, unsigned n_components, double ratio) {
    const Vec3 direction = way.normalized();
    const Mat3 moment = Mat3::NullaryExpr(
        [&](Index a, Index i) { return a < n_components ? source.moment[a][i] : 0; });
    const bool is_moment = has_moment(source);
    const Vec3 push = is_moment ? Vec3(moment * direction) : to_vec3(source.force);
    const double usual = is_moment ? 0.45 * moment.norm() : 0.8 * push.norm();
    if (!(usual > 0) || (n_components == 1 && !is_moment))
      return;
    slow = (n_components == 1 ? push.norm() : push.cross(direction).norm()) / usual;
    fast = n_components == 1
               ? 0
               : std::abs(push.dot(direction)) / usual / std::pow(ratio, is_moment ? 3 : 2);
  }

  double slow = 1;
  double fast = 0;
};

/// The frequency at which flexural waves would be as fast as S waves, if the mesh is a solid
/// between free faces; or else 0. Its thickness is taken as twice its volume over the area of those
/// faces.
double plate_frequency_of(const MeshPart &part, const Medium &medium, const Boundaries &boundaries,
                          double s_speed) {
  if (medium.n_components() == 1 || medium.has_fluid())
    return 0;
  const BoundaryMap map(part, boundaries, medium);
  std::vector<double> sums(7); // free areas by the direction in which they look, and the volume
  for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
    const Simplex cell = part.cell(side / 4);
    sums[6] += cell.volume() / 4;
    if (part.other_side[side] != side ||
        std::binary_search(map.dirichlet.begin(), map.dirichlet.end(), side) ||
        std::binary_search(map.absorbing.begin(), map.absorbing.end(), side))
      continue;
    const Vec3 area = cell.area_vector(side % 4);
    for (Index d = 0; d < 3; ++d)
      sums[2 * d + (area[d] > 0 ? 1 : 0)] += std::abs(area[d]);
  }
  sum_over(part.comm, sums);
  const double area = std::max(
      {std::min(sums[0], sums[1]), std::min(sums[2], sums[3]), std::min(sums[4], sums[5])});
  // The squared speed is omega times the thickness times about half the S speed.
  return s_speed * area / (pi * sums[6]);
}

/// How many times weaker the direct waves of a few sources are together than apart, at the worst
/// of some receivers.
double cancellation(const SimulationSetup<3> &setup, const Survey &survey, double speed) {
  constexpr Index n_times = 300;
  const std::vector<Vec3> &receivers = survey.receivers.points;
  double worst = 1;
  for (std::size_t k = 0; k < receivers.size() && setup.sources.size() <= 50;
       k += receivers.size() / 50 + 1) {
    Eigen::Matrix3Xd together = Eigen::Matrix3Xd::Zero(3, n_times);
    double apart = 0;
    for (const Source<3> &source : setup.sources) {
      const Vec3 way = receivers[k] - to_vec3(source.position);
      const Vec3 push = to_vec3(source.force) + source.pressure * Vec3::UnitX() +
                        Mat3::NullaryExpr([&](Index a, Index i) { return source.moment[a][i]; }) *
                            way.normalized();
      const RealVector trace = RealVector::NullaryExpr(n_times, [&](Index n) {
        return source.wavelet(setup.time.end_time * static_cast<double>(n) / n_times -
                              way.norm() / speed) /
               (way.norm() + speed / survey.frequency / 100);
      });
      together += push * trace.transpose();
      apart += push.squaredNorm() * trace.squaredNorm();
    }
    if (apart > 0)
      worst = std::max(worst, std::sqrt(apart / (together.squaredNorm() + 1e-4 * apart)));
  }
  return worst;
}

/// The echo of a Dirichlet face, which comes these times later, cancels long waves.
Spectrum with_ghosts(Spectrum spectrum, const std::array<double, 2> &times, double highest) {
  double total = 0;
  for (auto &[frequency, share] : spectrum.bands) {
    for (const double time : times)
      share *= std::pow(std::min(2 * pi * frequency * std::max(time, 1e-3 / highest), 1.0), 2);
    total += share;
  }
  for (std::array<double, 2> &band : spectrum.bands)
    band[1] /= total;
  return spectrum;
}

} // namespace

Paths::Paths(const Material<3> &material, double frequency, double duration)
    : frequency(frequency),
      spectrum(Wavelet::ricker(dominant_share * frequency, 1.2 / (dominant_share * frequency))),
      n_components(material.n_components()),
      speed_ratio(rough_speeds(material).second / rough_speeds(material).first),
      slow_time(duration), source_clearance(never), receiver_clearance(never) {}

Paths::Paths(const MeshPart &part, const Medium &medium, const SimulationSetup<3> &setup,
             const Survey &survey)
    : frequency(survey.frequency), n_components(medium.n_components()),
      has_moment(std::any_of(setup.sources.begin(), setup.sources.end(), internal::has_moment)),
      can_fit_sources(part.dim == 3 && setup.sources.size() <= PointFits::max_points),
      can_fit_receivers(part.dim == 3 && setup.receivers.size() <= PointFits::max_points) {
  const Speeds speeds(part, medium, survey.frequency);
  const std::vector<double> ways = Ways(part, setup.boundaries, medium, survey).lengths;
  const double duration = survey.duration_of_peak;
  speed_ratio = speeds.ratio;
  dominant_length = speeds.least_slow / (dominant_share * frequency);
  reach = part.periodic == Periodicity{} ? speeds.fast * survey.duration : never;
  suits_single_precision = speeds.most_digits < 21;
  source_clearance = ways[Ways::from_sources] * survey.frequency / speeds.slow;
  receiver_clearance = ways[Ways::from_receivers] * survey.frequency / speeds.slow;
  spectrum = with_ghosts(
      survey.spectrum,
      {ways[Ways::source_ghost] / speeds.fast, ways[Ways::receiver_ghost] / speeds.fast},
      frequency);
  plate_frequency = plate_frequency_of(part, medium, setup.boundaries, speeds.least_slow);
  hears_sponge = !setup.receivers.empty() && ways[Ways::sponge] < speeds.fast * duration;
  hears_absorbing_face = !setup.receivers.empty() && ways[Ways::absorbing] < speeds.fast * duration;

  const auto n_echoes = [&](double speed) {
    return std::count_if(ways.begin(), ways.begin() + Ways::interface + 1,
                         [&](double way) { return way < speed * survey.duration; });
  };
  const bool is_uniform = speeds.slow < 1.01 * speeds.least_slow;
  const bool is_direct = n_echoes(speeds.slow) == 0 && is_uniform;
  reverberates = n_echoes(speeds.slow) > (ways[Ways::interface] < never ? 2 : 1) ||
                 setup.receivers.empty() || part.periodic != Periodicity{};
  has_echoes = n_echoes(speeds.slow) > 0;
  if (has_echoes && n_components > 1)
    surface_waves = std::exp(-ways[Ways::source_depth] * survey.frequency / speeds.least_slow);
  if (n_echoes(speeds.fast) > 0)
    fast_ratio_beyond = speeds.least_ratio;
  coarseness_of_layer =
      1 + 0.3 * surface_waves *
              std::exp(-ways[Ways::to_layer] * dominant_share * frequency / speeds.slow);
  if (reverberates)
    slow_time = fast_time = duration;

  if (survey.has_plane_wave) { // it crosses the mesh, and what it scatters crosses it again
    reverberates = has_echoes = true;
    reach = never;
    surface_waves = n_components > 1 ? 1 : 0;
    slow_time = std::min(duration, 2 * (part.upper - part.lower).norm() / speeds.least_slow);
    fast_time = n_components > 1 ? slow_time / speeds.least_ratio : 0;
    return;
  }

  // The direct wave keeps about its speed at the source. Waves along a slow layer take longer.
  const double share_in_layers =
      n_components > 1 && setup.sources.size() == 1 && ways[Ways::interface] < never ? surface_waves
                                                                                     : 1;
  const double slowness =
      share_in_layers / speeds.least_slow +
      (1 - share_in_layers) / speed_near(part, medium, survey.sources.points[0]);
  Eigen::AlignedBox3d sources;
  for (const Vec3 &source : survey.sources.points)
    sources.extend(source);
  weakness = setup.sources.size() > 1 ? 1.5 : 0.7;
  for (const Vec3 &receiver : survey.receivers.points) {
    const double direct = (receiver - sources.center()).norm() + sources.diagonal().norm() / 2;
    // Echoes come from mirror images.
    const double way =
        is_direct ? direct
                  : direct + 2 * std::min(ways[Ways::from_sources], ways[Ways::from_receivers]);
    const double slow = std::min(duration, way * slowness);
    const double fast = std::min(duration, way * slowness / speeds.least_ratio);
    Radiation shares(setup.sources[survey.highest],
                     receiver - to_vec3(setup.sources[survey.highest].position), n_components,
                     speeds.ratio);
    if (direct > speeds.slow * duration)
      fast_ratio_beyond = speeds.least_ratio;
    // The near field fills the nodal directions.
    const double floor = std::clamp(speeds.slow / (survey.frequency * direct), 0.1, 1.0);
    const double total =
        std::hypot(direct > speeds.slow * duration ? 0 : shares.slow, shares.fast, floor);
    // So do echoes, which leave in other directions.
    weakness =
        std::max(weakness, has_echoes && shares.slow > 0.01 ? std::min(1 / total, 1.0) : 1 / total);
    const bool is_plain = is_direct && setup.sources.size() == 1;
    slow_time =
        std::max(slow_time,
                 slow * (is_plain ? std::min(std::hypot(shares.slow, floor / 2) / total, 1.0) : 1));
    fast_time =
        std::max(fast_time, fast * (is_plain ? shares.fast / total : 1 / speeds.least_ratio));
  }
  if (setup.sources.size() > 1)
    weakness = std::max(weakness, cancellation(setup, survey, 1 / slowness));
  if (n_components == 1)
    fast_time = 0;
}

} // namespace tetwave::internal
