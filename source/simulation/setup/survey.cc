#include "simulation/setup/survey.h"

#include "physics/material_tensors.h"
#include "waves/loads/point_sources.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

bool radiates(const std::vector<Source<3>> &sources) {
  return highest_frequencies(sources)[1] > 0;
}

Survey::Survey(const SimulationSetup<3> &setup, double step)
    : sources(point_positions(setup.sources)), receivers(positions_of(setup.receivers)),
      has_plane_wave(internal::has_plane_wave(setup.sources)),
      is_spread(std::all_of(
          setup.sources.begin(), setup.sources.end(),
          [](const Source<3> &source) { return source.is_part || source.is_plane_wave(); })),
      duration(std::max(setup.time.end_time - first_onset(setup.sources), 0.0)) {
  for (const std::size_t k : of_each_spectrum(setup.sources)) {
    if (const Spectrum own = step > 0 ? carried_spectrum(setup.sources[k].wavelet, step)
                                      : Spectrum(setup.sources[k].wavelet);
        own.highest_frequency() > frequency) {
      std::tie(highest, frequency) = std::pair{k, own.highest_frequency()};
      spectrum = own;
    }
  }
  if (frequency == 0)
    reject("the wavelength comes from the sources, and there is none that radiates; set "
           "Source/Position");
  // A far field has the wavelet of a force, and the derivative of that of a moment. A pressure
  // and a strain go with the velocity.
  const Source<3> &source = setup.sources[highest];
  int order = 0;
  for (const Quantity quantity : setup.quantities)
    order =
        std::max(order, quantity == Quantity::acceleration || quantity == Quantity::strain_rate ||
                                quantity == Quantity::rotation_rate
                            ? 2
                        : quantity == Quantity::field || quantity == Quantity::displacement ? 0
                                                                                            : 1);
  const bool is_acoustic =
      !setup.materials.empty() && setup.materials[0].at(source.position).n_components() == 1;
  order = is_acoustic ? std::max(order - 1, 0)
                      : order - (source.is_plane_wave() ? static_cast<int>(source.time_derivative)
                                 : source.pressure != 0 ? 2
                                                        : 0);
  for (order += has_moment(source) ? 1 : 0; order > 0; --order)
    spectrum = spectrum.of_derivative();
  duration_of_peak =
      std::max(setup.time.end_time - onset_of(*setup.sources[highest].wavelet.data(), 0.7), 0.0);
  if (has_plane_wave) // it may be in the mesh before it is at its position
    duration = duration_of_peak = setup.time.end_time;
}

} // namespace tetwave::internal
