#pragma once

#include "space/model.h"

// A slope is a derivative of the misfit. An adjoint is that by a field, over the lumped mass, so
// that M^-1 A is its own transpose.
namespace tetwave::internal {

/// The slopes by what the solver takes of an isotropic material at one point.
struct MaterialSlope {
  static constexpr std::size_t max_fields = 3;

  double inertia = 0;
  /// For each of the RelaxedFields: by lambda and mu, or by the one stiffness of a scalar law.
  std::array<std::array<double, 2>, max_fields> moduli{};
};

using SlopeVisit =
    std::function<void(std::size_t cell, const Barycentric &point, const MaterialSlope &)>;

/// The slopes by the mass of each node, which all that share it have alike, and by some materials.
struct Slopes {
  explicit Slopes(const Model &model) : by_mass(model.layout.stride), illumination(by_mass) {}

  void add(std::size_t cell, const Barycentric &point, const MaterialSlope &slope) {
    MaterialSlope &sum = at_points[{cell, point}];
    sum.inertia += slope.inertia;
    for (std::size_t k = 0; k < 2 * MaterialSlope::max_fields; ++k)
      sum.moduli[k / 2][k % 2] += slope.moduli[k / 2][k % 2];
  }

  Field by_mass;
  std::map<std::pair<std::size_t, Barycentric>, MaterialSlope> at_points;
  /// By node, the sum over shots of the product of two norms in time: of the second difference of
  /// the field,
  /// and of its adjoint.
  Field illumination;
};

} // namespace tetwave::internal
