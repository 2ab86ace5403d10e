#include "simulation/setup/quality.h"

#include "base/errors.h"
#include "base/text.h"
#include "simulation/setup/survey.h"
#include "waves/wavelets/spectrum.h"

namespace tetwave::internal {

namespace {

/// The ratio of the ends of the band that is taken from the sources: a Ricker wavelet has 0.002% of
/// its energy below it.
constexpr double band_ratio = 25;

const Relaxation &either(const Mechanisms &mechanisms) {
  return mechanisms.of_solids ? *mechanisms.of_solids : *mechanisms.of_fluids;
}

} // namespace

AttenuationSettings completed(AttenuationSettings settings, const std::vector<Source<3>> &sources,
                              bool moves) {
  if (settings.reference_frequency != 0)
    require_positive("Material/Reference frequency", settings.reference_frequency);
  if (!(settings.error >= 1e-4 && settings.error <= 0.2))
    reject("Material/Q error must be from 0.0001 to 0.2, but is {}", settings.error);
  std::array<double, 2> &band = settings.band;
  if (band == std::array<double, 2>{}) {
    const auto [least, greatest] = highest_frequencies(sources);
    double upper = greatest > 0 ? greatest : settings.reference_frequency * std::sqrt(band_ratio);
    if (upper == 0 && !moves)
      upper = 1;
    if (upper == 0)
      reject("Material/Reference frequency: without a source, Qp and Qs need it or a Q band");
    band = {(greatest > 0 ? least : upper) / band_ratio, upper};
  }
  if (!(band[0] > 0 && band[1] >= 2 * band[0] && band[1] <= 1e5 * band[0] &&
        std::isfinite(band[1])))
    reject("Material/Q band: its upper end must be from 2 to 100000 times its lower one, but it is "
           "from {:g} to {:g}",
           band[0], band[1]);
  if (settings.reference_frequency == 0)
    settings.reference_frequency = dominant_share * band[1];
  return settings;
}

AttenuationSettings attenuation_of(const SimulationSetup<3> &setup) {
  return completed(setup.attenuation, setup.sources,
                   !setup.sources.empty() || has_given_fields(setup));
}

Warnings check_reference_frequency(const SimulationSetup<3> &setup) {
  const auto [least, greatest] = highest_frequencies(setup.sources);
  if (setup.attenuation.reference_frequency != 0 || greatest == 0)
    return {};
  const double upper = band_of_q(setup)[1];
  const bool is_of_band = std::abs(std::log(upper / greatest)) > 0.1;
  if (!is_of_band && greatest < 1.1 * least)
    return {};
  return {
      {"doubtful-default",
       fmt::format("Material/Reference frequency is not set, so the wave speeds hold at {:.4g}, "
                   "which comes from {}. They change with that, by percents at a low Q. Set it.",
                   dominant_share * upper,
                   is_of_band ? "Material/Q band" : "the source with the highest frequency")}};
}

std::string describe_attenuation(const Attenuation &attenuation, const SimulationSetup<3> &setup) {
  Index n_mechanisms = 0;
  for (const auto &own : {attenuation.mechanisms.of_solids, attenuation.mechanisms.of_fluids})
    n_mechanisms = std::max(n_mechanisms, own ? own->rates.size() : 0);
  const Relaxation &any = either(attenuation.mechanisms);
  return fmt::format(
      "Q is constant within {} at the frequencies from {:.3g} to {:.3g}, with {} mechanisms. "
      "The wave speeds are the phase speeds at {:.4g}{}.",
      describe_share(attenuation.error()), any.band[0], any.band[1], n_mechanisms,
      any.reference_frequency,
      setup.attenuation.reference_frequency > 0
          ? ""
          : ", since Material/Reference frequency is not set");
}

Warnings check_attenuation(const Attenuation &attenuation, const Tags &cell_tags,
                           const SimulationSetup<3> &setup) {
  if (!attenuation.is_on())
    return {};
  const Relaxation &any = either(attenuation.mechanisms);
  Warnings warnings = check_reference_frequency(setup);
  if (const double worst = attenuation.error(); worst > setup.attenuation.error)
    warnings.push_back(
        {"inexact-q", fmt::format("Q is off by up to {}, which is more than Material/Q error. "
                                  "Narrow the Q band, or the range of Qp and Qs.",
                                  describe_share(worst))});
  if (const double highest = highest_frequencies(setup.sources)[1];
      highest > 0 && (dominant_share * highest < any.band[0] || 0.8 * highest > any.band[1]))
    warnings.push_back(
        {"inexact-q", fmt::format("The sources reach a frequency of {:.3g}, and much of their "
                                  "energy is outside Material/Q band, where Q is "
                                  "larger than asked. Leave that key unset.",
                                  highest)});
  if (attenuation.gaining_region)
    warnings.push_back(
        {"negative-bulk-loss",
         fmt::format(
             "In the cells with tag {}, Qp is more than 0.75 (P speed / S speed)^2 times Qs. "
             "P and S waves get those factors, but pure compression then gains energy, "
             "which no material does. Lower Qp, or leave it unset.",
             cell_tags.describe(cell_tags.of_region[*attenuation.gaining_region]))});
  return warnings;
}

std::vector<QualityCurve> curves_of(const Mechanisms &mechanisms) {
  constexpr std::size_t most = 6;
  constexpr unsigned n_points = 120;
  std::vector<QualityCurve> all;
  for (const std::shared_ptr<const Relaxation> &own :
       {mechanisms.of_solids, mechanisms.of_fluids}) {
    if (!own)
      continue;
    const std::vector<double> losses(std::upper_bound(own->losses.begin(), own->losses.end(), 0.0),
                                     own->losses.end());
    const std::size_t count = std::min(losses.size(), most);
    for (std::size_t k = 0; k < count; ++k) {
      const double loss = losses[k * (losses.size() - 1) / std::max<std::size_t>(count - 1, 1)];
      QualityCurve &curve =
          all.emplace_back(QualityCurve{1 / loss, own->band, own->error(loss), {}});
      for (unsigned i = 0; i <= n_points; ++i) {
        const double frequency =
            own->band[0] / 2 * std::pow(4 * own->band[1] / own->band[0], 1.0 * i / n_points);
        curve.points.push_back({frequency, own->quality(loss, frequency)});
      }
    }
  }
  return all;
}

} // namespace tetwave::internal
