#pragma once

#include "simulation/boundaries/pml_profile.h"
#include "space/space.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

bool asks_for_pml(const Boundaries &boundaries);

/// A mesh with the perfectly matched layer that a set-up asks for, if any. Each region of the mesh
/// has a second one with the same tags for its cells in the layer. Making one is collective.
class Pml {
public:
  Pml(std::shared_ptr<const MeshPart> given, const SimulationSetup<3> &setup);

  Stretching stretching() const;

  /// Mass-weighted means by node, whose sum with the powers of shift / (shift + i omega), from the
  /// first on, is the stretching's factor on the inertia less 1.
  static std::vector<Field> inertia_weights(const Space &space);

  /// By node, the rate at which solids in the layer are damped, and the time at which that begins.
  std::array<Field, 2> damping(const Space &space, const std::vector<Source<3>> &sources) const;

  /// How long the damping takes to rise.
  double rise_time() const { return PmlDamping::rise * layout.period; }

  std::shared_ptr<const MeshPart> part;
  /// In the layer, they are as at the nearest point of the given mesh.
  std::vector<MaterialRegion<3>> materials;
  std::vector<std::string> notes;
  Warnings warnings;
  std::uint32_t n_given_regions = 0;

  struct Side {
    /// Along its normal.
    double position = 0;
    /// The thickness of each layer of cells.
    double thickness = 0;
    /// By layer; empty for a side without any.
    std::vector<double> rates;
    std::vector<double> damping;
    /// The speed of the fastest wave.
    double speed = 0;
    bool is_damped_at_once = false;
  };

  /// What the first rank decides.
  struct Layout {
    Mat3 axes = Mat3::Identity();
    /// As in FlatSides.
    std::array<Side, 6> sides;
    /// The longest dominant one of the sources.
    double period = 0;
    /// How far a point is beyond a side.
    double depth(unsigned side, const Vec3 &x) const {
      return (side % 2 == 0 ? -1 : 1) * axes.col(side / 2).dot(x) - sides[side].position;
    }
  };

private:
  /// For each side that a cell is beyond, with its layer there.
  void for_sides(std::size_t cell,
                 const std::function<void(unsigned side, std::size_t layer)> &visit) const;

  Layout layout;
};

} // namespace tetwave::internal
