#pragma once

#include <tetwave/base/mpi.h>
#include <tetwave/base/types.h>
#include <tetwave/base/warning.h>
#include <tetwave/mesh/meshing.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <vector>

namespace tetwave {

namespace internal {
struct MeshPart;
}

/// What is made of the cells of a mesh file.
enum class CellShapes {
  /// Straight, between the corners that the file gives.
  as_given,
  /// After what improve_cells() does. Only in 3-D.
  improved,
  /// Through the edge nodes of ten-node cells, or of six-node triangles. A tangled cell is an
  /// InputError.
  curved
};

/// How a mesh file is taken.
struct MeshFileOptions {
  CellShapes shapes = CellShapes::as_given;
  /// Multiplies all coordinates, as 0.001 does for a mesh in millimetres.
  double scale = 1;
  /// The axes along which the opposite sides of its bounding box are joined. Their faces must
  /// match.
  std::array<bool, 3> periodic{};
};

/// A mesh of tetrahedra or triangles for a Simulation, spread over the ranks of a communicator.
///
/// Cells and boundary faces carry tags, numbers or names, by which a set-up gives them materials
/// and conditions. Only the first rank ever holds the whole mesh. Making one is collective, and MPI
/// must be running. Copies are cheap. read_mesh() reads the files of other meshers.
///
/// @code
/// const auto cube = tetwave::SimulationMesh<3>::box({0, 0, 0}, {1, 1, 1}, {8, 8, 8});
/// const auto basin = tetwave::SimulationMesh<3>::from_gmsh("basin.msh");
/// @endcode
template <int dim>
class SimulationMesh {
public:
  /// Bricks of six tetrahedra, or in 2-D of two triangles. Cells have tag 1, and the sides have
  /// tags 1 to 6, named "x min", "x max", ... "z max". Opposite sides are joined in the `periodic`
  /// directions.
  static SimulationMesh box(const Coordinates<dim> &lower, const Coordinates<dim> &upper,
                            const std::array<unsigned, dim> &subdivisions,
                            const std::array<bool, dim> &periodic = {},
                            MPI_Comm comm = MPI_COMM_WORLD);

  /// The same with layers, among which the bricks along z are dealt out.
  static SimulationMesh bricks(const LayeredBox<dim> &box,
                               const std::array<unsigned, dim> &subdivisions,
                               MPI_Comm comm = MPI_COMM_WORLD);

  /// The graded lattice of create_lattice().
  static SimulationMesh lattice(const LayeredBox<dim> &box, const CellSizes<dim> &sizes,
                                MPI_Comm comm = MPI_COMM_WORLD);

  /// From Gmsh's format 2.2 or 4.1, ASCII or binary. Tags are its physical groups.
  static SimulationMesh from_gmsh(const std::filesystem::path &file,
                                  MPI_Comm comm = MPI_COMM_WORLD);
  static SimulationMesh from_gmsh(const std::filesystem::path &file, CellShapes shapes,
                                  MPI_Comm comm = MPI_COMM_WORLD);

  static SimulationMesh from_gmsh(const std::filesystem::path &file, const MeshFileOptions &options,
                                  MPI_Comm comm = MPI_COMM_WORLD);

  /// From the first rank's serial triangulation. Tags are its material and boundary ids.
  static SimulationMesh from_triangulation(const dealii::Triangulation<dim, dim> &triangulation,
                                           MPI_Comm comm = MPI_COMM_WORLD);

  /// The mesh of the Simulation that saved a checkpoint, without its layer. Release 1.4 and earlier
  /// did not store it, which is an InputError.
  static SimulationMesh from_checkpoint(const std::filesystem::path &file,
                                        MPI_Comm comm = MPI_COMM_WORLD);

  std::uint64_t n_cells() const;
  /// What users should be told of how the mesh was read.
  const std::vector<std::string> &notes() const;
  /// Warnings of volumes that touch without common nodes, or not at all. Volumes that overlap are
  /// refused.
  const Warnings &warnings() const;

  /// For the library's own use.
  explicit SimulationMesh(internal::MeshPart &&own_part);
  explicit SimulationMesh(std::shared_ptr<const internal::MeshPart> shared)
      : part(std::move(shared)) {}
  const internal::MeshPart &data() const { return *part; }
  const std::shared_ptr<const internal::MeshPart> &shared_data() const { return part; }

private:
  std::shared_ptr<const internal::MeshPart> part;
};

} // namespace tetwave
