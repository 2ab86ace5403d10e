#pragma once

#include "mesh/tet_mesh.h"

#include <tetwave/mesh/meshing.h>

namespace tetwave::internal {

/// A LayeredBox that has been checked. Layer k, counted from 0, lies between surfaces k and k + 1.
class Layers {
public:
  /// `seams` are further values of z at which layers are cut in two, without a new tag. Each must
  /// lie inside one layer.
  explicit Layers(const LayeredBox<3> &box, const std::vector<double> &seams = {});

  unsigned size() const { return surfaces.size() - 1; }
  /// The z of a layer's two surfaces. An InputError if they touch or cross there.
  std::pair<double, double> bounds(unsigned layer, double x, double y) const;
  /// The point at these fractions of the box's x and y, and of the layer's thickness.
  Vec3 point(unsigned layer, const Vec3 &fractions) const;
  /// The layer of a point, or the nearest, and its fractions there.
  std::pair<unsigned, Vec3> find(const Vec3 &point) const;
  /// Without cells, but with the tags. Layer k is cell region k, and side s face region s.
  TetMesh empty_mesh() const;

  Vec3 lower;
  Vec3 upper;
  std::array<bool, 3> periodic;
  bool is_flat = true;
  /// By layer.
  std::vector<int> tags;
  /// By layer, from samples.
  std::vector<double> mean_thicknesses;
  std::vector<double> greatest_thicknesses;

private:
  std::vector<LayeredBox<3>::Surface> surfaces;
};

/// Point k, from 1, of a sequence that fills the unit cube evenly.
inline Vec3 spread_fractions(unsigned k) {
  // Powers of the root of x^4 = x + 1 spread points most evenly.
  const Eigen::Array3d turns =
      k * Eigen::Array3d(0.8191725133961645, 0.6710436067037893, 0.5497004779019703);
  return turns - turns.floor();
}

/// As make_box(), with the bricks along z dealt out to the layers.
TetMesh make_bricks(const Layers &layers, const std::array<unsigned, 3> &subdivisions);

/// An InputError if fitting a mesh to its surfaces has turned a cell inside out.
void require_upright(const TetMesh &mesh);

} // namespace tetwave::internal
