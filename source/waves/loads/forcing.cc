#include "waves/loads/forcing.h"

#include "waves/loads/in_fluids.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

std::unique_ptr<Load> Forcing::load(std::vector<Wavelet> wavelets, const Model &model,
                                    const Attenuation &attenuation, double step,
                                    unsigned order) const {
  return std::make_unique<SourceLoads>(
      shapes, as_stepped(std::move(wavelets), model, attenuation, step, order));
}

std::vector<Wavelet> Forcing::as_stepped(std::vector<Wavelet> wavelets, const Model &model,
                                         const Attenuation &attenuation, double step,
                                         unsigned order) const {
  change_each(
      wavelets, [&](std::size_t k) { return is_integrated[k]; },
      [&](const Wavelet &own) { return integrated_twice(own, step, order); });
  if (const auto &relaxation = attenuation.mechanisms.of_fluids;
      relaxation && !explosions.empty()) {
    const std::vector<double> losses = attenuation.fluid_losses_at(model, explosion_places);
    for (std::size_t i = 0; i < losses.size(); ++i) {
      Wavelet &wavelet = wavelets[explosions[i]];
      wavelet = with_compliance(wavelet, relaxation->weights(losses[i]), relaxation->rates, step);
    }
  }
  return wavelets;
}

double Forcing::size(const std::vector<Source<3>> &sources) const {
  double greatest = 0;
  for (std::size_t k = 0; k < shapes.size(); ++k)
    if (!shapes[k].empty())
      greatest = std::max(greatest, size_of(shapes[k]) * peak_of(sources[k].wavelet));
  return greatest;
}

double size_of(const SparseField &shape) {
  double greatest = 0;
  for (const auto &entry : shape)
    greatest = std::max(greatest, std::abs(entry.second));
  return greatest;
}

} // namespace tetwave::internal
