#pragma once

#include <tetwave/base/types.h>

#include <filesystem>
#include <memory>
#include <optional>

namespace tetwave {

namespace internal {
struct PeriodicMesh;
}

/// Tetrahedra that fill space when repeated by three lattice vectors. Copies are cheap.
/// See bloch_constraints.h for the cell as a deal.II triangulation.
template <int dim>
class PeriodicCell {
public:
  /// The lattice vectors.
  using Lattice = std::array<Coordinates<dim>, dim>;

  /// The lattice of the tetragonal disphenoid honeycomb, with its z coordinates scaled.
  static Lattice disphenoid_lattice(double z_scale = 1);

  /// The lattice's cell, cut into six tetrahedra about its diagonal. With a distortion in (0, 1) it
  /// has 2 x 2 x 2 such blocks, and the middle vertex is moved that fraction of the way to the far
  /// corner.
  explicit PeriodicCell(const Lattice &lattice = disphenoid_lattice(), double distortion = 0);

  /// A Gmsh mesh whose opposite faces match. The lattice defaults to its bounding box.
  static PeriodicCell from_gmsh(const std::filesystem::path &file,
                                const std::optional<Lattice> &lattice = std::nullopt);

  Lattice lattice() const;
  std::size_t n_tetrahedra() const;
  double volume() const;

  /// The cube root of the mean volume of a tetrahedron: a wavelength is N_E times this.
  double element_size() const;

  /// For the library's own use.
  const internal::PeriodicMesh &data() const { return *mesh; }

private:
  explicit PeriodicCell(std::shared_ptr<const internal::PeriodicMesh> mesh)
      : mesh(std::move(mesh)) {}

  std::shared_ptr<const internal::PeriodicMesh> mesh;
};

} // namespace tetwave
