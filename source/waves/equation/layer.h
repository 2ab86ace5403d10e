#pragma once

#include "space/model.h"
#include "waves/equation/pml_profile.h"

#include <tetwave/simulation/points.h>

namespace tetwave::internal {

/// A perfectly matched layer as a profile over the depth beyond up to six flat sides. It lies on
/// cells that are already there; to add them is a step of meshing.
struct Layer {
  /// The profile is constant within each of some sheets of equal thickness.
  struct Side {
    /// Makes `n_sheets` of them, for an element of this degree and waves between these speeds.
    void set_profile(unsigned n_sheets, unsigned degree, double slow, double fast,
                     const PmlDamping &needs);

    /// Along its normal.
    double position = 0;
    double thickness = 0;
    /// By sheet, the rates of the stretching and of the damping; empty for a side without a layer.
    std::vector<double> rates = {};
    std::vector<double> damping = {};
    /// The speed of the fastest wave.
    double speed = 0;
    bool is_damped_at_once = false;
  };

  bool is_on() const { return period > 0; }

  Vec3 normal(unsigned side) const { return (side % 2 == 0 ? -1 : 1) * axes.col(side / 2); }
  /// How far a point is beyond a side.
  double depth(unsigned side, const Vec3 &x) const {
    return normal(side).dot(x) - sides[side].position;
  }

  /// On sheets of cells, each cell takes its sheet's rate. On other cells, the stretched
  /// coordinate is interpolated between the vertices, so that the layer is matched there too.
  Stretching stretching(const MeshPart &part) const;

  /// By node, the rate at which solids in the layer are damped, and the time at which that begins.
  /// Collective.
  std::array<Field, 2> damping(const Model &model, const std::vector<Source<3>> &sources) const;

  /// How long the damping takes to rise.
  double rise_time() const { return PmlDamping::rise * period; }

  /// Side 2 k looks against axis k, and the next one along it.
  Mat3 axes = Mat3::Identity();
  std::array<Side, 6> sides = {};
  /// The longest dominant one of the waves.
  double period = 0;
  /// If the cells were added in sheets, they are those of the regions from this one on.
  std::optional<std::uint32_t> first_region = {};
};

/// Mass-weighted means by node, whose sum with the powers of shift / (shift + i omega), from the
/// first on, is the stretching's factor on the inertia less 1. Collective.
std::vector<Field> stretched_inertia(const Model &model);

} // namespace tetwave::internal
