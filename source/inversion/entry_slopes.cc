#include "inversion/entry_slopes.h"

#include "simulation/setup/regions.h"

namespace tetwave::internal {

namespace {

/// What stiffness_of_field() multiplies a modulus by in each field, for the last loss that was
/// asked for.
class LossFactors {
public:
  explicit LossFactors(const Relaxation *relaxation) : relaxation(relaxation) {}

  const Vec3 &operator()(double loss) {
    if (relaxation != nullptr && loss != known) {
      known = loss;
      factors.head(relaxation->terms.cols()) =
          relaxation->stiffening(loss) * relaxation->shares(loss);
    }
    return factors;
  }

private:
  const Relaxation *relaxation;
  double known = -1;
  Vec3 factors = Vec3::UnitX();
};

/// The chain rule from what the solver takes of a material to its density and speeds.
class MaterialChain {
public:
  explicit MaterialChain(const Mechanisms &mechanisms)
      : of_p(mechanisms.of_solids.get()), of_s(of_p), above(of_p), below(of_p),
        of_fluids(mechanisms.of_fluids.get()) {}

  IsotropicValues operator()(const IsotropicValues &material, const Quality &quality,
                             const MaterialSlope &slope) {
    const double rho = material[0];
    const double p_modulus = rho * material[1] * material[1];
    const double mu = rho * material[2] * material[2];
    if (mu == 0) {
      const double inertia = 1 / (p_modulus * of_fluids(quality.p > 0 ? 1 / quality.p : 0)[0]);
      return {-(slope.inertia * inertia + slope.moduli[0][0] / rho) / rho,
              -2 * slope.inertia * inertia / material[1], 0};
    }
    // Field f has the P modulus times its factor for the P loss, and mu times that for the S loss.
    Vec3 by_p;
    Vec3 by_mu;
    for (Index f = 0; f < 3; ++f)
      std::tie(by_p[f], by_mu[f]) =
          std::pair(slope.moduli[f][0], slope.moduli[f][1] - 2 * slope.moduli[f][0]);
    const double s_loss = quality.s > 0 ? 1 / quality.s : 0;
    const double p_loss = quality.p > 0 ? 1 / quality.p : 4 * mu / (3 * p_modulus) * s_loss;
    // The slopes by the logarithms of the two moduli.
    double of_p_modulus = p_modulus * by_p.dot(of_p(p_loss));
    double of_mu = mu * by_mu.dot(of_s(s_loss));
    if (quality.p == 0 && s_loss > 0) { // the P loss follows their ratio
      constexpr double change = 1e-4;
      const double of_loss = p_modulus *
                             by_p.dot(above((1 + change) * p_loss) - below((1 - change) * p_loss)) /
                             (2 * change);
      of_p_modulus -= of_loss;
      of_mu += of_loss;
    }
    return {slope.inertia + (of_p_modulus + of_mu) / rho, 2 * of_p_modulus / material[1],
            2 * of_mu / material[2]};
  }

private:
  LossFactors of_p;
  LossFactors of_s;
  LossFactors above;
  LossFactors below;
  LossFactors of_fluids;
};

} // namespace

void add_entry_slopes(const Equation &equation, const std::vector<MaterialRegion<3>> &materials,
                      const ModelBasis<3> &basis, const ShotSolver &solver, Gradient<3> &gradient) {
  const Model &model = *equation.model;
  const std::vector<std::size_t> indices = material_indices(model.part.cell_tags, materials);
  MaterialChain chain(equation.attenuation.mechanisms);
  std::vector<BasisTerm> terms;
  // It leaves the terms of the point, and returns its material.
  const auto add = [&](std::size_t cell, const Barycentric &point,
                       const MaterialSlope &slope) -> IsotropicValues {
    const std::size_t index = indices[model.part.cell_regions[cell]];
    const MaterialRegion<3> &region = materials[index];
    const Coordinates<3> x = region.varies ? to_coordinates(equation.layer.nearest_inside(
                                                 to_vec3(model.medium.place(cell, point))))
                                           : Coordinates<3>{};
    terms.clear();
    append_terms(basis, index, x, terms);
    if (terms.empty())
      return IsotropicValues::Ones();
    IsotropicValues material = isotropic_values(region.at(x));
    const IsotropicValues by_property =
        chain(material, region.quality ? region.quality(x) : Quality(), slope);
    for (const auto &[entry, weight] : terms)
      gradient.by_entry[entry] += weight * by_property[static_cast<Index>(basis.properties[entry])];
    return material;
  };
  solver.for_each_slope(add);
  const Slopes &slopes = solver.slopes;
  for (std::size_t cell = 0; cell < model.part.n_owned; ++cell) {
    const RealVector volumes = model.part.map(cell).weights(model.mass_points);
    for (Index i = 0; i < volumes.size(); ++i) {
      const std::size_t node = model.layout.node(cell, i);
      const IsotropicValues own =
          add(cell, model.mass_points.points[i], {volumes(i) * slopes.by_mass[node]});
      const double inertia = own[2] > 0 ? own[0] : 1 / (own[0] * own[1] * own[1]);
      const double light = inertia * slopes.illumination[node];
      for (const auto &[entry, weight] : terms) {
        gradient.illumination[entry] += std::abs(weight) * volumes(i) * light;
        gradient.volumes[entry] += std::abs(weight) * volumes(i);
      }
    }
  }
}

} // namespace tetwave::internal
