#pragma once

#include "base/communication.h"
#include "mesh/lattice_points.h"
#include "mesh/mesh_piece.h"

namespace tetwave::internal {

/// The directions in which a mesh repeats with its bounding box.
using Periodicity = std::array<bool, 3>;

/// Faces of owned cells, each as 4 cell + face, ascending.
using Sides = std::vector<std::uint32_t>;

/// One rank's share of a mesh: the cells that it owns, then the ghosts that touch them.
/// All cells have one order, of which each rank owns a stretch. The `global_cells` ascend among the
/// owned cells, and among the ghosts.
struct MeshPart : NumberedMesh {
  MPI_Comm comm = MPI_COMM_SELF;
  std::uint32_t n_owned = 0;
  std::uint32_t n_global = 0;
  /// Where the stretch of each rank begins.
  std::vector<std::uint32_t> first_cells;
  /// As from pair_faces(), for the owned cells. Periodic faces are paired too.
  std::vector<std::uint32_t> other_side;

  Vec3 lower = Vec3::Zero(); ///< the bounding box of the whole mesh
  Vec3 upper = Vec3::Zero();
  Periodicity periodic{};
  /// Whether the cells are a user's, and so must stay on their ranks.
  bool is_borrowed = false;
  std::uint32_t checksum = 0; ///< of the whole mesh's connectivity

  bool at_boundary(std::size_t cell, unsigned face) const {
    return other_side[4 * cell + face] == 4 * cell + face;
  }
  /// For 4 cell + face. The first of a triangle's four is no face.
  bool is_face(std::size_t side) const { return side % 4 >= first_face(dim); }
  bool is_boundary(std::size_t side) const { return other_side[side] == side && is_face(side); }
  int owner(std::size_t cell) const;
  /// For each vertex of an owned face, the vertex of its other side that is at its place or a
  /// period away.
  std::array<unsigned, 3> match_vertices(std::uint32_t side) const;

  /// The tags of a face.
  std::vector<int> tags_of_face(std::size_t cell, unsigned face) const;
  /// The boundary faces with any of the tags. Collective; a tag without a face is an InputError.
  Sides sides_with(const std::vector<int> &tags) const;
  /// Whether a point lies on a side of the box that is joined to another.
  bool is_on_periodic_side(const Vec3 &point) const;
  LatticePoints periodic_classes() const {
    return LatticePoints(Vec3(upper - lower + (3 - dim) * Vec3::UnitZ()).asDiagonal(), periodic);
  }
};

} // namespace tetwave::internal
