#include "simulation/media/attenuation.h"

#include "base/errors.h"
#include "base/text.h"
#include "physics/lossy_solid.h"
#include "simulation/media/regions.h"
#include "simulation/sources/spectrum.h"
#include "space/locate.h"

namespace tetwave::internal {

namespace {

constexpr double least_quality = 3;
/// The ratio of the ends of the band that is taken from the sources: a Ricker wavelet has 0.002% of
/// its energy below it.
constexpr double band_ratio = 25;

bool has_one_wave(const Material<3> &material) {
  return material.is_fluid() || material.n_components() == 1;
}

/// 1 / Q. In an anisotropic material they are for waves along z.
struct Losses {
  Losses(const MaterialRegion<3> &region, const Material<3> &material, const Coordinates<3> &x) {
    const Quality quality = region.quality ? region.quality(x) : Quality();
    const auto loss_of = [&](const char *key, double value) {
      if (value != 0 && !(value >= least_quality))
        reject("Material/{} must be {} or more, or 0 for no loss, but is {}{}", key, least_quality,
               value, region.varies ? fmt::format(" at ({:g})", fmt::join(x, ", ")) : "");
      return value > 0 ? 1 / value : 0;
    };
    p = loss_of("Qp", quality.p);
    if (has_one_wave(material))
      return;
    s = loss_of("Qs", quality.s);
    const double of_shear =
        4 * material.stiffness(0, 2, 0, 2) / (3 * material.stiffness(2, 2, 2, 2)) * s;
    p = quality.p == 0 ? of_shear : p;
    gains = p < 0.99 * of_shear && is_isotropic(material);
  }

  double p = 0;
  double s = 0;
  /// Whether pure compression gives energy.
  bool gains = false;
};

/// The least of some losses, and the greatest in each of some narrow ranges.
class LossSample {
public:
  void add(double loss) {
    const auto bin = static_cast<std::size_t>(std::clamp(-8 * std::log2(loss), 1.0, n_bins - 1.0));
    greatest[bin] = std::max(greatest[bin], loss);
    greatest[0] = std::max(greatest[0], -loss);
  }

  /// The values of all ranks; empty if all are zero.
  std::vector<double> all(MPI_Comm comm) {
    max_over(comm, greatest);
    std::vector<double> losses;
    std::copy_if(greatest.begin(), greatest.end(), std::back_inserter(losses),
                 [](double loss) { return loss > 0; });
    if (!losses.empty())
      losses.push_back(std::abs(greatest[0]));
    return losses;
  }

private:
  static constexpr std::size_t n_bins = 160;
  std::vector<double> greatest = std::vector<double>(n_bins, -1);
};

} // namespace

std::array<double, 2> band_of_q(const SimulationSetup<3> &setup) {
  const AttenuationSettings &settings = setup.attenuation;
  if (settings.reference_frequency != 0)
    require_positive("Material/Reference frequency", settings.reference_frequency);
  if (!(settings.error >= 1e-4 && settings.error <= 0.2))
    reject("Material/Q error must be from 0.0001 to 0.2, but is {}", settings.error);
  std::array<double, 2> band = settings.band;
  if (band == std::array<double, 2>{}) {
    const auto [least, greatest] = highest_frequencies(setup.sources);
    double upper = greatest > 0 ? greatest : settings.reference_frequency * std::sqrt(band_ratio);
    if (upper == 0 && setup.sources.empty() && !setup.initial_value && !setup.initial_velocity)
      upper = 1; // nothing moves, so any band will do
    if (upper == 0)
      reject("Material/Reference frequency: without a source, Qp and Qs need it or a Q band");
    band = {(greatest > 0 ? least : upper) / band_ratio, upper};
  }
  if (!(band[0] > 0 && band[1] >= 2 * band[0] && band[1] <= 1e5 * band[0] &&
        std::isfinite(band[1])))
    reject("Material/Q band: its upper end must be from 2 to 100000 times its lower one, but it is "
           "from {:g} to {:g}",
           band[0], band[1]);
  return band;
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

Attenuation::Attenuation(const MeshPart &part, std::vector<MaterialRegion<3>> given,
                         const SimulationSetup<3> &setup)
    : materials(std::move(given)) {
  if (std::none_of(materials.begin(), materials.end(),
                   [](const auto &region) { return region.quality; }))
    return;
  const Medium medium = medium_of_regions(part, materials);
  const std::vector<MaterialRegion<3>> regions = materials_by_region(part.cell_tags, materials);
  LossSample in_solids;
  LossSample in_fluids;
  std::vector<double> gains(regions.size());
  collectively(part.comm, [&] {
    std::vector<bool> is_seen(regions.size());
    const CellRule nodes = sampled_stiffness_rule(setup.method);
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      const std::uint32_t index = part.cell_regions[cell];
      const MaterialRegion<3> &region = regions[index];
      for (std::size_t q = 0; q < nodes.points.size() && (region.varies || !is_seen[index]); ++q) {
        const Coordinates<3> x = medium.place(cell, nodes.points[q]);
        const Material<3> material = region.at(x);
        const Losses losses(region, material, x);
        (has_one_wave(material) ? in_fluids : in_solids).add(losses.p);
        if (!has_one_wave(material))
          in_solids.add(losses.s);
        gains[index] += losses.gains ? 1 : 0;
        is_seen[index] = true;
      }
    }
  });
  const auto relax = [&](LossSample &sample, bool is_fluid) -> std::shared_ptr<const Relaxation> {
    const std::vector<double> losses = sample.all(part.comm);
    if (losses.empty())
      return nullptr;
    const std::array<double, 2> band = band_of_q(setup);
    const double reference = setup.attenuation.reference_frequency;
    return std::make_shared<const Relaxation>(band,
                                              reference > 0 ? reference : dominant_share * band[1],
                                              losses, setup.attenuation.error, is_fluid);
  };
  of_solids = relax(in_solids, false);
  of_fluids = relax(in_fluids, true);
  describe(setup);

  sum_over(part.comm, gains);
  if (const auto found = std::find_if(gains.begin(), gains.end(), [](double n) { return n > 0; });
      found != gains.end())
    warnings.push_back(
        {"negative-bulk-loss",
         fmt::format(
             "In the cells with tag {}, Qp is more than 0.75 (P speed / S speed)^2 times Qs. P and "
             "S waves get those factors, but pure "
             "compression then gains energy, which no material does. Lower Qp, or leave it unset.",
             part.cell_tags.describe(part.cell_tags.of_region[found - gains.begin()]))});
}

void Attenuation::describe(const SimulationSetup<3> &setup) {
  if (!is_on())
    return;
  double worst = 0;
  Index n_mechanisms = 0;
  for (const std::shared_ptr<const Relaxation> &own : {of_solids, of_fluids})
    for (std::size_t k = 0; own && k < own->losses.size(); ++k) {
      worst = std::max(worst, own->error(own->losses[k]));
      n_mechanisms = std::max(n_mechanisms, own->rates.size());
    }
  const Relaxation &any = of_solids ? *of_solids : *of_fluids;
  notes.push_back(fmt::format(
      "Q is constant within {} at the frequencies from {:.3g} to {:.3g}, with {} mechanisms. "
      "The wave speeds are the phase speeds at {:.4g}{}.",
      describe_share(worst), any.band[0], any.band[1], n_mechanisms, any.reference_frequency,
      setup.attenuation.reference_frequency > 0
          ? ""
          : ", since Material/Reference frequency is not set"));
  warnings = check_reference_frequency(setup);
  if (worst > setup.attenuation.error)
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
  if (of_solids &&
      std::count(setup.quantities.begin(), setup.quantities.end(), Quantity::pressure) > 0)
    warnings.push_back(
        {"inexact-pressure",
         "In a solid with attenuation, receivers take the pressure from the moduli at high "
         "frequencies, so it is off by a few times 1 / Q. In fluids it is right."});
}

std::vector<MaterialRegion<3>> Attenuation::materials_of(std::size_t field) const {
  std::vector<MaterialRegion<3>> result = materials;
  for (std::size_t k = 0; k < result.size() && is_on(); ++k) {
    result[k].at = [given = materials[k], solids = of_solids, fluids = of_fluids,
                    field](const Coordinates<3> &x) {
      const Material<3> material = given.at(x);
      const Losses losses(given, material, x);
      const double modulus = material.stiffness(0, 0, 0, 0);
      if (has_one_wave(material)) {
        const double speed =
            std::sqrt((fluids ? fluids->stiffening(losses.p) : 1) * modulus / material.inertia());
        return material.is_fluid() ? Material<3>::fluid(material.inertia(), speed)
                                   : Material<3>::acoustic(1 / modulus, speed);
      }
      return solids ? stiffness_of_field(material, *solids, losses.p, losses.s, field) : material;
    };
    // Only once for a constant one.
    if (!result[k].varies)
      result[k].at = MaterialRegion<3>(result[k].at({})).at;
  }
  return result;
}

std::vector<Field> Attenuation::fluid_weights(const Space &space) const {
  const std::vector<MaterialRegion<3>> regions =
      materials_by_region(space.part.cell_tags, materials);
  return space.nodal_means(
      of_fluids->rates.size(),
      [&](std::size_t cell, const Barycentric &point) {
        const MaterialRegion<3> &region = regions[space.part.cell_regions[cell]];
        const Coordinates<3> x = space.medium.place(cell, point);
        return of_fluids->weights(Losses(region, region.at(x), x).p);
      },
      [&](std::size_t cell) { return space.n_components == 1 || space.medium.is_fluid(cell); });
}

std::vector<double> Attenuation::fluid_losses_at(const Space &space,
                                                 const std::vector<Vec3> &points) const {
  const std::vector<MaterialRegion<3>> regions =
      materials_by_region(space.part.cell_tags, materials);
  const auto locations = locate(space.part, points, {});
  std::vector<double> losses(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    for (const Location &at : locations[k]) {
      const MaterialRegion<3> &region = regions[space.part.cell_regions[at.cell]];
      const Coordinates<3> x = space.medium.place(at.cell, at.point);
      losses[k] += at.share * Losses(region, region.at(x), x).p;
    }
  sum_over(space.part.comm, losses);
  return losses;
}

std::vector<QualityCurve> Attenuation::curves() const {
  constexpr std::size_t most = 6;
  constexpr unsigned n_points = 120;
  std::vector<QualityCurve> all;
  for (const std::shared_ptr<const Relaxation> &own : {of_solids, of_fluids}) {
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
