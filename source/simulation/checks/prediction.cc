#include "simulation/checks/prediction.h"

#include "base/errors.h"
#include "base/text.h"
#include "dispersion/cell_shape.h"
#include "simulation/planning/misfit_model.h"
#include "simulation/planning/region_samples.h"
#include "simulation/setup/regions.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

namespace {

constexpr double doubtful_misfit = 0.1;
constexpr double good_misfit = 0.02;

} // namespace

Prediction::Prediction(const MeshPart &given, const Equation &equation,
                       const SimulationSetup<3> &setup, double step) {
  const std::vector<std::size_t> distinct = of_each_spectrum(setup.sources);
  if (std::none_of(distinct.begin(), distinct.end(), [&](std::size_t k) {
        return carried_spectrum(setup.sources[k].wavelet, step).highest_frequency() > 0;
      }))
    return;
  const Survey survey(setup, step);
  const double frequency = survey.frequency;
  const MeshPart &part = equation.model->part;
  const auto &sponge_depth = equation.damping.sponge_depth;
  const RegionSamples samples(
      part, equation.model->medium, survey, setup.method.degree(), [&](std::size_t cell) {
        return equation.model->stretching.covers(cell) ||
               (sponge_depth && sponge_depth(cell, cell_middle(part.dim)) > 0);
      });
  fastest_speed = samples.fastest_speed;
  Paths paths(given, medium_of_regions(given, setup.materials), setup, survey);
  const MisfitModel model(setup.method, paths);

  for (const auto &[index, region] : samples.regions) {
    if (index >= given.cell_tags.of_region.size())
      continue;
    paths.speed_ratio = region.speed_ratio;
    const Fineness fineness{
        1 / (frequency * MeanSlowness(region.slownesses, 2 * setup.method.degree()).of_bulk)};
    TimeSettings time = setup.time;
    const auto misfit = [&](double refinement) {
      time.step = step / refinement;
      return model.misfit(fineness.times(refinement), setup.fit_points, time);
    };
    PredictedError &error = errors.emplace_back(PredictedError{
        part.cell_tags.describe(part.cell_tags.of_region[index]), frequency, fineness.bulk});
    error.misfit = misfit(1);
    const WaveErrors in_space = model.wave_errors(fineness.bulk, frequency);
    error.e_disp =
        std::min(in_space.e_disp + model.speed_error_in_time(fineness, time, frequency), 1.0);
    error.e_vec = in_space.e_vec;
    error.phase_error = 2 * pi * frequency * paths.slow_time * error.e_disp;
    if (error.misfit <= doubtful_misfit || !samples.matters(region))
      continue;
    double refinement = 1;
    while (misfit(refinement) > good_misfit && refinement < 1e9)
      refinement *= 1.05;
    warnings.push_back(
        {"unresolved-source",
         fmt::format("The cells with tag {} are too coarse for {}: at its highest "
                     "frequency, {:.3g}, they have {:.2g} elements per wavelength and a predicted "
                     "error of {} in the wave speed, and traces may be off by {}{}. For {} they "
                     "need a cell size of about {:.2g} instead of {:.2g}; or lower the frequency, "
                     "or raise the degree.",
                     error.region, describe_source(setup.sources, survey.highest), frequency,
                     error.elements_per_wavelength, describe_share(error.e_disp),
                     describe_share(error.misfit), error.misfit > 0.9 ? " or more" : "",
                     describe_share(good_misfit), region.size / refinement, region.size)});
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
