#pragma once

#include <tetwave/base/types.h>

#include <filesystem>
#include <memory>
#include <optional>

namespace tetwave {

namespace internal {
struct PeriodicMesh;
}

/// Simplices that fill space when they are repeated by `dim` lattice vectors.
///
/// DispersionAnalysis finds how a method carries waves on the endless mesh from this one cell. The
/// default is the tetragonal disphenoid honeycomb, whose tetrahedra are all alike and nearly
/// regular. bloch_constraints.h gives the cell as a deal.II triangulation. Copies are cheap.
///
/// @code
/// using Cell = tetwave::PeriodicCell<3>;
/// const Cell flattened(Cell::disphenoid_lattice(0.5));
/// @endcode
template <int dim>
class PeriodicCell {
public:
  /// The lattice vectors.
  using Lattice = std::array<Coordinates<dim>, dim>;

  /// The lattice of the tetragonal disphenoid honeycomb, with its z coordinates scaled.
  /// In 2-D it is (1, 0) and (1/2, sqrt(3)/2), that of equilateral triangles, with y scaled.
  static Lattice disphenoid_lattice(double z_scale = 1);

  /// The lattice's cell, cut into six tetrahedra about its diagonal. With a distortion in (0, 1) it
  /// has 2 x 2 x 2 such blocks, and the middle vertex is moved that fraction of the way to the far
  /// corner. In 2-D the cut joins the ends of the two vectors, and the vertex moves along the
  /// first.
  explicit PeriodicCell(const Lattice &lattice = disphenoid_lattice(), double distortion = 0);

  /// A Gmsh mesh whose opposite faces match. The lattice defaults to its bounding box.
  static PeriodicCell from_gmsh(const std::filesystem::path &file,
                                const std::optional<Lattice> &lattice = std::nullopt);

  /// The vectors by which the cell is repeated.
  Lattice lattice() const;
  /// The number of tetrahedra, or in 2-D of triangles.
  std::size_t n_tetrahedra() const;
  /// The volume of the whole periodic cell, or in 2-D its area.
  double volume() const;

  /// The side of a cube or square with the mean volume of a simplex: a wavelength is N_E times
  /// this.
  double element_size() const;

  /// For the library's own use.
  const internal::PeriodicMesh &data() const { return *mesh; }

private:
  explicit PeriodicCell(std::shared_ptr<const internal::PeriodicMesh> mesh)
      : mesh(std::move(mesh)) {}

  std::shared_ptr<const internal::PeriodicMesh> mesh;
};

} // namespace tetwave
