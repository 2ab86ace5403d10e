#pragma once

#include "space/model.h"
#include "waves/equation/pml_profile.h"

#include <tetwave/base/warning.h>
#include <tetwave/simulation/points.h>

namespace tetwave::internal {

/// A perfectly matched layer as a profile over the depth beyond up to six flat sides. It lies on
/// cells that are already there; to add them is a step of meshing.
struct Layer {
  /// The profile is constant within each of some sheets.
  struct Side {
    /// Gives it this many sheets, for a slowest wave of this speed.
    void set_profile(const PmlTask &task, unsigned count, double slow);

    /// Puts a sheet that is not stretched before the others, for plane waves to come in by.
    void add_shell();
    std::size_t n_shells() const { return !rates.empty() && rates[0] == 0 ? 1 : 0; }
    double thickness_of(std::size_t sheet) const {
      return thickness * std::pow(growth, sheet - std::min(sheet, n_shells()));
    }
    /// Where a sheet begins.
    double depth_of(std::size_t sheet) const;
    double width() const { return depth_of(rates.size()); }

    /// Along its normal.
    double position = 0;
    /// The first sheet's thickness, and how many times thicker each further one is.
    double thickness = 0;
    double growth = 1;
    /// By sheet, the rates of the stretching and of the damping of solids; empty for a side without
    /// a layer.
    std::vector<double> rates = {};
    std::vector<double> damping = {};

    /// For a RisingDamping: the speed of the first wave, and whether it has risen before the start.
    struct Rise {
      double speed;
      bool is_over;
    };
    /// Without it, the damping is constant in time.
    std::optional<Rise> rise = {};
    /// As in PmlTask, and the speed of the fastest wave. Only restrain() needs them.
    double shift_per_rate = 0;
    double fast = 0;
  };

  bool is_on() const { return period > 0; }

  /// Raises the shift as far as the sides need it, and where that does not suffice lowers their
  /// rates. It needs the period, and warns if that leaves a side too weak.
  Warnings restrain();

  Vec3 normal(unsigned side) const { return (side % 2 == 0 ? -1 : 1) * axes.col(side / 2); }
  /// How far a point is beyond a side.
  double depth(unsigned side, const Vec3 &x) const {
    return normal(side).dot(x) - sides[side].position;
  }

  /// The point itself, or for one in the layer the nearest that is a hair inside its inner faces.
  Vec3 nearest_inside(Vec3 x) const;
  /// Whether a point is in the layer, and not on its inner faces.
  bool is_beyond(const Vec3 &x) const;

  /// On sheets of cells, each cell takes its sheet's rate. On other cells, the stretched
  /// coordinate is interpolated between the vertices, so that the layer is matched there too.
  Stretching stretching(const MeshPart &part) const;

  /// Calls `visit` for each side that the centre of a cell is beyond, with the sheet there.
  void for_sheets(const MeshPart &part, std::size_t cell,
                  const std::function<void(unsigned side, std::size_t sheet)> &visit) const;

  /// Mass-weighted means by node, whose sum with the powers of shift / (shift + i omega), from the
  /// first on, is the factor on the inertia less 1. That is the product of the stretchings, and in
  /// a solid of a like factor with the rate of a constant damping. Collective.
  std::vector<Field> inertia(const Model &model) const;
  /// The values of one cell in those means.
  RealVector inertia_in(const Model &model, std::size_t cell) const;

  bool has_rising_damping() const {
    return std::any_of(sides.begin(), sides.end(),
                       [](const Side &side) { return side.rise.has_value(); });
  }

  /// Side 2 k looks against axis k, and the next one along it.
  Mat3 axes = Mat3::Identity();
  std::array<Side, 6> sides = {};
  /// The longest dominant one of the waves.
  double period = 0;
  /// If the cells were added in sheets, they are those of the regions from this one on.
  std::optional<std::uint32_t> first_region = {};
  /// The shift of the stretching, over the angular frequency of that period.
  double shift_share = least_pml_shift;
};

} // namespace tetwave::internal
