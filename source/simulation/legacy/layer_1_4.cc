#include "simulation/legacy/layer_1_4.h"

#include "waves/wavelets/spectrum.h"

namespace tetwave::internal {

Layer::Side side_as_in_release_1_4(const SideSurvey &side, const SimulationSetup<3> &setup) {
  const unsigned degree = setup.method.degree();
  const double total = 15 * (side.fast / side.slow);
  const unsigned wanted = std::max(sheets_for_decay(degree, total, 1), 3U);
  const double wavelength = side.fast / (dominant_share * side.highest_frequency);
  Layer::Side layer{side.position,
                    side.first_thickness(degree, side.stiffest, wavelength / wanted)};
  const double usual =
      std::floor(std::clamp<double>((1 + 1e-9) * wavelength / layer.thickness, 3, wanted));
  const auto n_sheets =
      static_cast<unsigned>(std::max(std::round(setup.boundaries.pml_refinement * usual), 3.0));

  const PmlHazards &hazards = side.hazards;
  // The hazards are those that release 1.4 knew, and must not follow PmlHazards::are_grave().
  layer.rise = {side.fast,
                hazards.guides() || hazards.backward > 1e-3 || hazards.speed_ratio > 3.2};
  double before = 0;
  for (const double decay : decays_by_sheet(degree, total, n_sheets)) {
    layer.rates.push_back(decay * side.slow / layer.thickness);
    layer.damping.push_back(
        layer.rates.back() *
        ((hazards.guides() ? 0.08 : 0) + 3 * hazards.backward + 0.05 * std::min(before, 4.0)));
    before += decay * side.slow / side.fast;
  }
  return layer;
}

} // namespace tetwave::internal
