#include "waves/equation/attenuation.h"

#include "physics/lossy_solid.h"
#include "space/locate.h"

namespace tetwave::internal {

namespace {

bool has_one_wave(const Material<3> &material) {
  return material.is_fluid() || material.n_components() == 1;
}

/// 1 / Q. In an anisotropic material they are for waves along its own vertical.
struct Losses {
  Losses(const Quality &quality, const Material<3> &given) : p(quality.p > 0 ? 1 / quality.p : 0) {
    if (has_one_wave(given))
      return;
    const Material<3> material = unturned(given);
    s = quality.s > 0 ? 1 / quality.s : 0;
    const unsigned up = material.n_components() - 1;
    const double of_shear =
        4 * material.stiffness(0, up, 0, up) / (3 * material.stiffness(up, up, up, up)) * s;
    p = quality.p == 0 ? of_shear : p;
    gains = p < 0.99 * of_shear && is_isotropic(material, up + 1);
  }

  double p;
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

Material<3> material_of_field(const Material<3> &material, const Losses &losses,
                              const Mechanisms &mechanisms, std::size_t field) {
  if (!has_one_wave(material))
    return mechanisms.of_solids ? MaterialAccess::rotated(
                                      stiffness_of_field(unturned(material), *mechanisms.of_solids,
                                                         losses.p, losses.s, field),
                                      MaterialAccess::axes_of(material))
                                : material;
  const double stiffening = mechanisms.of_fluids ? mechanisms.of_fluids->stiffening(losses.p) : 1;
  return material.is_fluid() ? MaterialAccess::scaled(material, 1, stiffening)
                             : MaterialAccess::scaled(material, 1 / stiffening, 1);
}

} // namespace

Attenuation::Attenuation(const MeshPart &part, Materials given, const AnyMethod &method,
                         const std::function<AttenuationSettings()> &settings)
    : materials(std::move(given)) {
  if (!materials.quality)
    return;
  const Medium plain = materials.on(part);
  LossSample in_solids;
  LossSample in_fluids;
  std::vector<double> gains(part.cell_tags.of_region.size());
  collectively(part.comm, [&] {
    const CellRule nodes = sampled_stiffness_rule(method);
    for (std::size_t cell = 0; cell < part.n_owned; ++cell)
      for (std::size_t q = 0; q < (plain.varies_in(cell) ? nodes.points.size() : 1); ++q) {
        const Coordinates<3> x = plain.place(cell, nodes.points[q]);
        const Material<3> material = materials.at(part, cell, x);
        const Losses losses(materials.quality(part, cell, x), material);
        (has_one_wave(material) ? in_fluids : in_solids).add(losses.p);
        if (!has_one_wave(material))
          in_solids.add(losses.s);
        gains[part.cell_regions[cell]] += losses.gains ? 1 : 0;
      }
  });
  const auto relax = [&](LossSample &sample, bool is_fluid) -> std::shared_ptr<const Relaxation> {
    const std::vector<double> losses = sample.all(part.comm);
    if (losses.empty())
      return nullptr;
    const auto [frequency, band, error] = settings();
    return std::make_shared<const Relaxation>(band, frequency, losses, error, is_fluid);
  };
  mechanisms = {relax(in_solids, false), relax(in_fluids, true)};

  sum_over(part.comm, gains);
  if (const auto found = std::find_if(gains.begin(), gains.end(), [](double n) { return n > 0; });
      found != gains.end())
    gaining_region = found - gains.begin();
}

RelaxingMaterial Attenuation::relaxing(const Material<3> &given, const Quality &quality) const {
  const Losses losses(quality, given);
  RelaxingMaterial result{{}, losses.p};
  for (std::size_t field = 0; field < (has_one_wave(given) ? 1 : n_fields()); ++field)
    result.fields.push_back(as_solved(material_of_field(given, losses, mechanisms, field)));
  return result;
}

std::vector<Material<3>> Attenuation::fields_at(const Model &model, std::size_t cell,
                                                const Barycentric &point) const {
  const Coordinates<3> x = model.medium.place(cell, point);
  return relaxing(materials.at(model.part, cell, x), materials.quality(model.part, cell, x)).fields;
}

Medium Attenuation::medium(const MeshPart &part, std::size_t field, bool sampled) const {
  Materials own = materials;
  own.averaging.is_linear = n_fields() > 1;
  // Neighbouring cells mostly share their material, so the last result is kept.
  struct Result {
    Material<3> given;
    Quality quality;
    Material<3> of_field;
  };
  if (is_on())
    own.at = [given = materials, mechanisms = mechanisms, field,
              last = std::make_shared<std::optional<Result>>()](
                 const MeshPart &piece, std::size_t cell, const Coordinates<3> &x) {
      const Material<3> material = given.at(piece, cell, x);
      const Quality quality = given.quality(piece, cell, x);
      std::optional<Result> &known = *last;
      if (!known || known->quality.p != quality.p || known->quality.s != quality.s ||
          !are_same(known->given, material))
        known = {material, quality,
                 material_of_field(material, Losses(quality, material), mechanisms, field)};
      return known->of_field;
    };
  return own.on(part, sampled);
}

double Attenuation::fluid_loss(const Model &model, std::size_t cell,
                               const Barycentric &point) const {
  const double quality =
      materials.quality ? materials.quality(model.part, cell, model.medium.place(cell, point)).p
                        : 0;
  return quality > 0 ? 1 / quality : 0;
}

std::vector<Field> Attenuation::fluid_weights(const Model &model) const {
  return model.nodal_means(
      mechanisms.of_fluids->rates.size(),
      [&](std::size_t cell, const Barycentric &point) {
        return mechanisms.of_fluids->weights(fluid_loss(model, cell, point));
      },
      [&](std::size_t cell) { return model.n_components == 1 || model.medium.is_fluid(cell); });
}

std::vector<double> Attenuation::fluid_losses_at(const Model &model,
                                                 const std::vector<Vec3> &points) const {
  const auto locations = locate(model.part, points, {});
  std::vector<double> losses(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    for (const Location &at : locations[k])
      losses[k] += at.share * fluid_loss(model, at.cell, at.point);
  sum_over(model.part.comm, losses);
  return losses;
}

double Attenuation::error() const {
  double worst = 0;
  for (const auto &own : {mechanisms.of_solids, mechanisms.of_fluids})
    for (std::size_t k = 0; own && k < own->losses.size(); ++k)
      worst = std::max(worst, own->error(own->losses[k]));
  return worst;
}

} // namespace tetwave::internal
