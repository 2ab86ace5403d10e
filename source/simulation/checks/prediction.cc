#include "simulation/checks/prediction.h"

#include "base/errors.h"
#include "base/lanczos.h"
#include "base/text.h"
#include "dispersion/cell_shape.h"
#include "dispersion/error_law.h"
#include "simulation/sources/wavelet_data.h"

#include <set>

namespace tetwave::internal {

namespace {

constexpr double doubtful_misfit = 0.1;
constexpr double good_misfit = 0.02;

/// Sums over the sampled cells of one region.
struct Region {
  std::vector<std::pair<double, double>> slownesses;
  double weight = 0;
  double speed = 0;
  double speed_ratio = 0;
  double size = 0;
};

/// Where the waves that matter travel.
struct Reach {
  Reach(const MeshPart &part, const SimulationSetup<3> &setup) {
    for (const Source<3> &source : setup.sources)
      sources.extend(to_vec3(source.position));
    for (const Receiver<3> &receiver : setup.receivers) {
      receivers.extend(to_vec3(receiver.position));
      distance = std::max(distance, (to_vec3(receiver.position) - sources.center()).norm() +
                                        sources.diagonal().norm() / 2);
    }
    if (distance == 0) {
      receivers = sources;
      distance = (part.upper - part.lower).norm();
    }
  }

  /// Rays crowd near both of their ends. Those that go over twice the direct way soon fade.
  double weight(const Tetrahedron &cell) const {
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

/// The same on every rank, and for any number of them.
std::map<std::uint32_t, Region> sample_regions(const Problem &problem, const Reach &reach,
                                               double &fastest_speed) {
  const MeshPart &part = problem.space.part;
  // A cell is drawn with a chance in proportion to its weight in its region.
  std::vector<double> weights(part.n_owned);
  std::vector<double> totals(part.cell_tags.of_region.size());
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    const bool is_damped = problem.sponge.depth(cell, {0.25, 0.25, 0.25, 0.25}) > 0;
    weights[cell] = (is_damped ? 1e-9 : 1) * reach.weight(part.cell(cell));
    totals[part.cell_regions[cell]] += weights[cell];
  }
  sum_over(part.comm, totals);
  const double n_drawn = std::max(20.0, 600 / static_cast<double>(totals.size()));

  const EffectiveSize effective_size(problem.space.method.degree());
  std::vector<double> drawn;
  collectively(part.comm, [&] {
    std::map<std::uint32_t, std::pair<double, double>> speeds;
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      const std::uint32_t region = part.cell_regions[cell];
      const double chance = std::min(n_drawn * weights[cell] / totals[region], 1.0);
      if (std::abs(noise(part.global_cells[cell])) > chance)
        continue;
      if (speeds.count(region) == 0 || problem.space.medium.varies_in(cell))
        speeds[region] = extreme_speeds(problem.space.medium.at(cell));
      drawn.insert(drawn.end(),
                   {static_cast<double>(region), weights[cell] / chance,
                    effective_size(part.cell(cell)), speeds[region].first, speeds[region].second,
                    std::cbrt(6 * std::sqrt(2) * part.cell(cell).volume())});
    }
  });
  drawn = gather_all(part.comm, drawn);

  std::map<std::uint32_t, Region> regions;
  for (std::size_t i = 0; i < drawn.size(); i += 6) {
    Region &region = regions[static_cast<std::uint32_t>(drawn[i])];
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
  return regions;
}

/// The errors of one region's slowest wave, at any frequency.
struct RegionErrors {
  PredictedError at(double frequency, double refinement) const {
    PredictedError error{"", frequency, refinement / (frequency * slowness)};
    const WaveErrors in_space = law.at(error.elements_per_wavelength, speed_ratio);
    const double omega = 2 * pi * frequency;
    const double time_step = step / refinement;
    const double in_time = std::pow(omega * time_step, 2) < 0.9 * scheme.aliasing_threshold()
                               ? std::abs(scheme.frequency(omega * omega, time_step) / omega - 1)
                               : 1;
    error.e_disp = std::min(in_space.e_disp + in_time, 1.0);
    error.e_vec = in_space.e_vec;
    error.phase_error = omega * travel_time * error.e_disp;
    return error;
  }

  double misfit(const Spectrum &spectrum, double refinement) const {
    double sum = 0;
    for (const auto &[frequency, share] : spectrum.bands)
      if (share > 1e-9) {
        const PredictedError error = at(frequency, refinement);
        sum += share * std::min(std::pow(error.phase_error, 2) + std::pow(error.e_vec, 2), 1.0);
      }
    return std::min(std::sqrt(sum), 1.0);
  }

  const ErrorLaw &law;
  const LaxWendroff &scheme;
  double step;
  double slowness;
  double speed_ratio;
  double travel_time;
};

/// The source with the highest frequency.
std::pair<std::size_t, Spectrum> highest_source(const std::vector<Source<3>> &sources,
                                                double step) {
  std::pair<std::size_t, Spectrum> highest{0, Spectrum(Wavelet())};
  std::set<double> formulas; // many sources often share one frequency
  for (std::size_t k = 0; k < sources.size(); ++k) {
    const WaveletData *data = sources[k].wavelet.data();
    if (data == nullptr || (!data->samples && k > 100 && !formulas.insert(data->resolution).second))
      continue;
    if (Spectrum spectrum = carried_spectrum(sources[k].wavelet, step);
        spectrum.highest_frequency() > highest.second.highest_frequency())
      highest = {k, std::move(spectrum)};
  }
  return highest;
}

} // namespace

Prediction::Prediction(const Problem &problem, const SimulationSetup<3> &setup,
                       const LaxWendroff &scheme, double error_step, double step) {
  const auto [source, spectrum] = highest_source(setup.sources, step);
  const double frequency = spectrum.highest_frequency();
  if (frequency == 0)
    return;
  const MeshPart &part = problem.space.part;
  const Reach reach(part, setup);
  const std::map<std::uint32_t, Region> regions = sample_regions(problem, reach, fastest_speed);
  double total_weight = 0;
  for (const auto &entry : regions)
    total_weight += entry.second.weight;
  const ErrorLaw law(setup.method, problem.space.n_components);
  const bool absorbs = any_of_ranks(part.comm, !problem.boundary.absorbing.empty());
  const WaveletData &wavelet = *setup.sources[source].wavelet.data();
  const double duration = std::clamp(
      setup.time.end_time -
          (wavelet.samples ? wavelet.first_time : (wavelet.first_time + wavelet.last_time) / 2),
      0.0, setup.time.end_time);

  for (const auto &[index, region] : regions) {
    const RegionErrors model{law,
                             scheme,
                             error_step,
                             MeanSlowness(region.slownesses, 2 * setup.method.degree()).of_bulk,
                             region.speed_ratio,
                             absorbs ? std::min(duration, reach.distance / region.speed)
                                     : duration};
    PredictedError &error = errors.emplace_back(model.at(frequency, 1));
    error.region = part.cell_tags.describe(part.cell_tags.of_region[index]);
    error.misfit = model.misfit(spectrum, 1);
    // A region that few rays cross, such as a coarse margin, may be coarse on purpose.
    if (error.misfit <= doubtful_misfit ||
        region.weight < 1e-3 * total_weight / static_cast<double>(regions.size()))
      continue;
    double refinement = 1;
    while (model.misfit(spectrum, refinement) > good_misfit && refinement < 1e9)
      refinement *= 1.05;
    warnings.push_back(
        {"unresolved-source",
         fmt::format("The cells with tag {} are too coarse for Source {}: at its highest "
                     "frequency, {:.3g}, they have {:.2g} elements per wavelength and a predicted "
                     "error of {} in the wave speed, and traces may be off by {}{}. For {} they "
                     "need a cell size of about {:.2g} instead of {:.2g}; or lower the frequency, "
                     "or raise the degree.",
                     error.region, source + 1, frequency, error.elements_per_wavelength,
                     describe_share(error.e_disp), describe_share(error.misfit),
                     error.misfit > 0.9 ? " or more" : "", describe_share(good_misfit),
                     region.size / refinement, region.size)});
  }
  if (const double wavelength = fastest_speed / frequency;
      wavelength > 200 * (part.upper - part.lower).norm())
    warnings.push_back({"long-wavelength",
                        fmt::format("The shortest wave of the sources, {:.3g} long, is far larger "
                                    "than the mesh. Check Source/Frequency, and that the mesh and "
                                    "the wave speeds have the same units.",
                                    wavelength)});
}

} // namespace tetwave::internal
