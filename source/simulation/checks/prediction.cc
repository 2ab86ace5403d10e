#include "simulation/checks/prediction.h"

#include "base/errors.h"
#include "base/text.h"
#include "dispersion/cell_shape.h"
#include "dispersion/error_law.h"
#include "simulation/checks/region_samples.h"
#include "simulation/sources/wavelet_data.h"

namespace tetwave::internal {

namespace {

constexpr double doubtful_misfit = 0.1;
constexpr double good_misfit = 0.02;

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
  for (const std::size_t k : of_each_spectrum(sources)) {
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
  const RegionSamples samples(part, problem.space.medium, Survey(setup), setup.method.degree(),
                              [&](std::size_t cell) {
                                return problem.space.stretching.n_axes(cell) > 0 ||
                                       problem.sponge.depth(cell, {0.25, 0.25, 0.25, 0.25}) > 0;
                              });
  fastest_speed = samples.fastest_speed;
  const ErrorLaw law(setup.method, problem.space.n_components);
  const bool absorbs =
      any_of_ranks(part.comm, !problem.boundary.absorbing.empty() || !problem.boundary.pml.empty());
  const WaveletData &wavelet = *setup.sources[source].wavelet.data();
  const double duration = std::clamp(
      setup.time.end_time -
          (wavelet.samples ? wavelet.first_time : (wavelet.first_time + wavelet.last_time) / 2),
      0.0, setup.time.end_time);

  for (const auto &[index, region] : samples.regions) {
    if (index >= problem.pml.n_given_regions)
      continue;
    const RegionErrors model{law,
                             scheme,
                             error_step,
                             MeanSlowness(region.slownesses, 2 * setup.method.degree()).of_bulk,
                             region.speed_ratio,
                             absorbs ? std::min(duration, samples.distance / region.speed)
                                     : duration};
    PredictedError &error = errors.emplace_back(model.at(frequency, 1));
    error.region = part.cell_tags.describe(part.cell_tags.of_region[index]);
    error.misfit = model.misfit(spectrum, 1);
    if (error.misfit <= doubtful_misfit || !samples.matters(region))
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
