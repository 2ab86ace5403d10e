#pragma once

/// \file
/// Meshes whose cells suit waves. Bad input is an InputError.

#include <tetwave/base/types.h>

#include <functional>
#include <vector>

namespace dealii {
template <int dim, int spacedim>
class Triangulation;
}

namespace tetwave {

/// A box that surfaces cut into layers. In 2-D, read y for z.
/// The layers have the tags 1, 2, ... as z grows. The sides
/// have the tags 1 to 6, named "x min", "x max", ... "z max".
///
/// Surfaces may touch or cross, as those of a basin or a lens do. The layer between them then
/// pinches out. The ground ends all interfaces, and each interface ends those that are listed
/// after it. Their order is that at the middle of the box, or if they meet there, that of their
/// means.
template <int dim>
struct LayeredBox {
  /// z for each x and y.
  using Surface = std::function<double(const Coordinates<dim - 1> &)>;

  static Surface flat(double z) {
    return [z](const Coordinates<dim - 1> &) { return z; };
  }

  Coordinates<dim> lower{};
  Coordinates<dim> upper{};
  /// The surfaces between the layers, in any order.
  std::vector<Surface> interfaces = std::vector<Surface>(0); // {} can crash GCC 12
  /// If given, it takes the place of whichever of the sides "z min" and "z max" is nearer to it.
  Surface topography = {};
  /// The directions in which opposite sides are joined. The surfaces must have the same heights
  /// there, and not touch. In z there may be none. Layers are then not graded.
  std::array<bool, dim> periodic{};
};

/// How fine a lattice must be. The size of a cell is the cube root of its volume, or the square
/// root of its area, as in "elements per wavelength".
template <int dim>
struct CellSizes {
  /// The largest size at a point of the layer with this tag.
  std::function<double(const Coordinates<dim> &, unsigned tag)> at;
  /// Where `at` has narrow dips, which samples might miss.
  std::vector<Coordinates<dim>> fine_points = std::vector<Coordinates<dim>>(0); // likewise
  /// How far the faces may stray from a curved surface, as a share of the size. Cells are halved up
  /// to twice for it.
  double deviation = 0.1;
};

/// Fills a box with the body-centred cubic lattice, which of all known meshes carries waves best.
/// In 2-D it has equilateral triangles. It is graded in steps of two.
///
/// @code
/// tetwave::LayeredBox<3> box{{0, 0, 0}, {4000, 4000, 2000}};
/// box.interfaces = {box.flat(500)};
/// const tetwave::CellSizes<3> sizes{[](const auto &, unsigned tag) { return 100.0 * tag; }};
/// tetwave::create_lattice(triangulation, box, sizes);
/// @endcode
///
/// @param triangulation An empty one. The tags of the box become its material and boundary ids.
/// @param box The domain and its layers.
/// @param sizes How fine the cells must be.
template <int dim>
void create_lattice(dealii::Triangulation<dim, dim> &triangulation, const LayeredBox<dim> &box,
                    const CellSizes<dim> &sizes);

/// Lengthens the stable step of a mesh of tetrahedra, by moving vertices and joining them anew. One
/// bad cell sets the step of all, and a mesher leaves a few. The boundary, the faces between
/// material ids, and the ids stay where they are.
///
/// @param triangulation A serial one, to which nothing is attached. Afterwards it has one level and
///   no manifolds.
/// @param slide_on_surfaces Whether vertices may slide within the flat parts of the boundary and of
///   interfaces. Periodic faces do not allow that.
template <int dim>
void improve_cells(dealii::Triangulation<dim, dim> &triangulation, bool slide_on_surfaces = true);

} // namespace tetwave
