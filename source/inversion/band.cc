#include "inversion/band.h"

#include "inversion/low_pass.h"
#include "simulation/setup/quality.h"
#include "studies/case_data.h"
#include "waves/wavelets/spectrum.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

namespace {

std::vector<Source<3>> filtered(std::vector<Source<3>> sources, double frequency) {
  std::vector<Wavelet> wavelets(sources.size());
  std::transform(sources.begin(), sources.end(), wavelets.begin(),
                 [](const Source<3> &source) { return source.wavelet; });
  if (frequency > 0)
    change_each(wavelets, {},
                [&](const Wavelet &wavelet) { return causally_low_passed(wavelet, frequency); });
  for (std::size_t k = 0; k < sources.size(); ++k)
    sources[k].wavelet = wavelets[k];
  return sources;
}

} // namespace

Band::Band(const InverseProblem<3> &problem, const InversionSettings &settings, double frequency)
    : data(problem.data), misfit{settings.weight},
      highest_frequency(highest_frequencies(filtered(problem.start.setup().sources, frequency))[1]),
      problem(problem), frequency(frequency) {
  if (!(highest_frequency > 0))
    reject("an inversion needs a source that radiates");
  if (frequency > 0)
    data = [given = problem.data, frequency](std::size_t shot) {
      return causally_low_passed(given(shot), frequency);
    };
  if (settings.estimates_sources) {
    misfit.filter_reach = 1.5 / (dominant_share * highest_frequency);
    misfit.filter_spacing = 1 / (3 * highest_frequency);
  }
}

Discretization<3> Band::discretize(const std::vector<double> &values) const {
  CaseData own = problem.start.data();
  SimulationSetup<3> &setup = own.setup;
  // The wave speeds must keep their meaning from one band to the next.
  if (std::any_of(setup.materials.begin(), setup.materials.end(),
                  [](const MaterialRegion<3> &region) { return region.quality; }))
    setup.attenuation = attenuation_of(setup);
  if (values != problem.basis.values)
    setup.materials = materials_at(setup, problem.basis, values);
  setup.sources = filtered(setup.sources, frequency);
  if (own.placement)
    own.placement = [placement = own.placement, frequency = frequency](
                        const SimulationMesh<3> &mesh, const SimulationSetup<3> &on_mesh) {
      Points<3> points = placement(mesh, on_mesh);
      points.sources = filtered(points.sources, frequency);
      return points;
    };
  return problem.discretize(Case<3>(own));
}

ModelBasis<3> Band::basis_at(const std::vector<double> &values) const {
  ModelBasis<3> basis = problem.basis;
  basis.values = values;
  return basis;
}

} // namespace tetwave::internal
