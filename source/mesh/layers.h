#pragma once

#include "mesh/tet_mesh.h"

#include <tetwave/mesh/meshing.h>

namespace tetwave::internal {

/// A LayeredBox of either dimension. In the plane its corners have z = 0, and its surfaces give y
/// for x and 0.
struct AnyBox : LayeredBox<3> {
  AnyBox(const LayeredBox<3> &box, unsigned dim = 3) : LayeredBox<3>(box), dim(dim) {}
  AnyBox(const LayeredBox<2> &box);

  unsigned dim;
};

template <int dim>
std::array<unsigned, 3> counts_in_space(const std::array<unsigned, dim> &counts) {
  return {counts[0], counts[1], dim == 3 ? counts.back() : 0};
}

template <int to, int from>
CellSizes<to> with_dimension(const CellSizes<from> &sizes) {
  CellSizes<to> other;
  if (sizes.at)
    other.at = [at = sizes.at](const Coordinates<to> &x, unsigned tag) {
      return at(with_dimension<from>(x), tag);
    };
  for (const Coordinates<from> &point : sizes.fine_points)
    other.fine_points.push_back(with_dimension<to>(point));
  other.deviation = sizes.deviation;
  return other;
}

/// A LayeredBox that has been checked. Layer k, counted from 0, lies between surfaces k and k + 1.
/// A height is a z, or in the plane a y.
class Layers {
public:
  /// `seams` are further heights at which layers are cut in two, without a new tag. Each must
  /// lie inside one layer.
  explicit Layers(const AnyBox &box, const std::vector<double> &seams = {});

  unsigned size() const { return surfaces.size() - 1; }
  /// The index of the vertical coordinate.
  unsigned up() const { return dim - 1; }
  /// The area of the box from above, or in the plane its length.
  double base() const { return (upper - lower)[0] * (dim == 3 ? (upper - lower)[1] : 1); }
  Vec3 at_height(Vec3 x, double height) const {
    x[up()] = height;
    return x;
  }

  /// The heights of a layer's two surfaces, above or below a point. They are the same where it is
  /// absent.
  std::pair<double, double> bounds(unsigned layer, const Vec3 &x) const;
  /// The height of a surface, as far as others let it reach.
  double height(unsigned surface, const Vec3 &x) const;
  bool is_present(unsigned layer, const Vec3 &x) const {
    return height(layer + 1, x) - height(layer, x) > hair();
  }
  /// A height that counts as none.
  double hair() const { return 1e-9 * (upper - lower).maxCoeff(); }

  /// Whether a layer ends, or nearly so.
  bool pinches() const { return !cut_surfaces.empty(); }
  /// The box without its `cut_surfaces`, whose layers a lattice can follow.
  Layers backbone() const;
  /// The first layer in each of those, and then size().
  std::vector<unsigned> backbone_starts() const;

  /// The point at these fractions of the box's x and y, and of the layer's thickness. The plane has
  /// no use for the second.
  Vec3 point(unsigned layer, const Vec3 &fractions) const;
  /// The layer of a point, or the nearest, and its fractions there.
  std::pair<unsigned, Vec3> find(const Vec3 &point) const;
  /// Without cells, but with the tags. Layer k is cell region k, and side s face region s.
  TetMesh empty_mesh() const;

  unsigned dim;
  Vec3 lower;
  Vec3 upper;
  std::array<bool, 3> periodic;
  bool is_flat = true;
  /// By layer.
  std::vector<int> tags;
  /// By layer, from samples.
  std::vector<double> mean_thicknesses;
  std::vector<double> greatest_thicknesses;

  /// The surfaces that are cut into a finished mesh.
  std::vector<unsigned> cut_surfaces;

private:
  /// The heights of a surface on a grid.
  RealVector samples_of(const LayeredBox<3>::Surface &surface) const;
  void add_interfaces(const std::vector<LayeredBox<3>::Surface> &interfaces);
  void measure();
  void require_periodic() const;

  std::vector<LayeredBox<3>::Surface> surfaces;
};

/// Point k, from 1, of a sequence that fills the unit cube evenly.
inline Vec3 spread_fractions(unsigned k) {
  // Powers of the root of x^4 = x + 1 spread points most evenly.
  const Eigen::Array3d turns =
      k * Eigen::Array3d(0.8191725133961645, 0.6710436067037893, 0.5497004779019703);
  return turns - turns.floor();
}

/// As make_box(), with the bricks along the vertical dealt out to the layers.
TetMesh make_bricks(const Layers &layers, const std::array<unsigned, 3> &subdivisions);

/// An InputError if fitting a mesh to its surfaces has turned a cell inside out.
void require_upright(const TetMesh &mesh);

} // namespace tetwave::internal
