#pragma once

#include "physics/relaxation.h"
#include "space/model.h"
#include "waves/equation/materials.h"

namespace tetwave::internal {

constexpr double least_quality = 3;

inline bool is_quality(double value) {
  return value == 0 || value >= least_quality;
}

/// The relaxing mechanisms that all solids share, and those of all fluids. Each is null if none of
/// them loses anything.
struct Mechanisms {
  std::shared_ptr<const Relaxation> of_solids;
  std::shared_ptr<const Relaxation> of_fluids;
};

/// A material at one point, as the mechanisms take it.
struct RelaxingMaterial {
  /// For each of the RelaxedFields; a fluid has only the first, as an acoustic material.
  std::vector<Material<3>> fields;
  /// 1 / Q, for a fluid.
  double fluid_loss;
};

/// Materials whose quality factors have been turned into a few mechanisms.
///
/// A solid's stress is the sum of up to three stiffnesses, each on a filtered copy of the field.
/// A fluid or an acoustic material loses through its compressibility, which is a filter at nodes.
/// Every function that takes a mesh or a Model is collective.
class Attenuation {
public:
  /// Fits the mechanisms. The `settings` are asked for only if a material has a loss, and must then
  /// have a band and a reference frequency. Every factor must be one that is_quality().
  Attenuation(const MeshPart &part, Materials given, const AnyMethod &method,
              const std::function<AttenuationSettings()> &settings);

  bool is_on() const { return mechanisms.of_solids || mechanisms.of_fluids; }

  std::size_t n_fields() const {
    return mechanisms.of_solids ? mechanisms.of_solids->terms.cols() : 1;
  }

  /// The materials of one field. The first has the materials as they are at high frequencies.
  Medium medium(const MeshPart &part, std::size_t field = 0, bool sampled = false) const;

  /// For each of the fluids' mechanisms, its mass-weighted mean weight by node.
  std::vector<Field> fluid_weights(const Model &model) const;

  RelaxingMaterial relaxing(const Material<3> &given, const Quality &quality) const;
  /// The materials of all fields at one point; a fluid has only the first. Not collective.
  std::vector<Material<3>> fields_at(const Model &model, std::size_t cell,
                                     const Barycentric &point) const;
  /// 1 / Q at one point of a fluid. Not collective.
  double fluid_loss(const Model &model, std::size_t cell, const Barycentric &point) const;
  /// 1 / Q at points in a fluid.
  std::vector<double> fluid_losses_at(const Model &model, const std::vector<Vec3> &points) const;

  /// The greatest relative error of any Q in the band.
  double error() const;

  Mechanisms mechanisms;
  /// A region in which pure compression gains energy, if there is one.
  std::optional<std::size_t> gaining_region;

private:
  Materials materials;
};

} // namespace tetwave::internal
