#pragma once

#include "mesh/tet_mesh.h"

#include <functional>

namespace tetwave::internal {

/// Some cells of a larger mesh, with numbers on which all ranks agree.
struct NumberedMesh : TetMesh {
  /// A number for each face, given as 4 cell + face.
  using MarkOf = std::function<std::uint32_t(std::uint32_t side)>;

  /// Some of the cells, as a message for MeshPiece::add().
  std::vector<double> packed(const std::vector<std::uint32_t> &chosen, const MarkOf &mark_of) const;
  /// The region of a tagged face plus 1, or 0.
  std::uint32_t tag_mark(std::uint32_t side) const;

  /// Each cell's place among all.
  std::vector<std::uint32_t> global_cells;
  /// There may be gaps between these.
  std::vector<std::uint32_t> global_vertices;
};

/// Cells on their way between ranks. Their faces carry marks in place of tags.
struct MeshPiece : NumberedMesh {
  /// Appends the cells of some lists, each of any number of messages. Vertices that have the same
  /// number are merged.
  void add(std::vector<std::vector<double>> lists);
  /// Tags the faces whose marks are those of tag_mark().
  void tag_marked_faces();

  /// For each face of each cell.
  std::vector<std::uint32_t> marks;
};

/// The numbers from 0 to `count` - 1.
std::vector<std::uint32_t> first_numbers(std::size_t count);

} // namespace tetwave::internal
