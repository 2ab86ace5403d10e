#pragma once

#include "mesh/mesh_piece.h"

#include <optional>

namespace tetwave::internal {

/// Grows layers of prisms, each of three tetrahedra, on flat sides of a mesh. In the plane they
/// are rectangles of two triangles.
class Extrusion {
public:
  /// A boundary face.
  struct Face {
    Triangle vertices;
    /// The first cell behind it that is not new.
    std::uint32_t cell;
    /// Among the face tags.
    std::optional<std::uint32_t> region;
    /// The side that it is to be extruded with.
    std::optional<unsigned> side;
  };

  /// Faces on periodic sides are not among the `boundary`. The mesh must outlive it, and needs only
  /// the cells at those faces. It gets all new vertices, but only one of `n_shares` shares of the
  /// new cells.
  Extrusion(NumberedMesh &mesh, std::vector<Face> boundary, bool is_periodic, std::size_t share,
            std::size_t n_shares);

  /// The Jacobians of the cells that a face would get for each layer.
  std::vector<Mat3> prism(const Face &face, const Vec3 &offset) const;

  /// The layers end at the `offsets`. The `global_cells` count the new cells from 0. Each has the
  /// number of the cell behind them, and its region plus `region_offset`. The new outer faces have
  /// the tags of those that they continue, and so later sides take in the edges and corners.
  void extrude(unsigned side, const std::vector<Vec3> &offsets, std::uint32_t region_offset);

  /// Gives the mesh the tags of the faces.
  void finish();

  std::vector<Face> faces;
  /// The new cells of all shares.
  std::uint32_t n_new_cells = 0;

private:
  /// Cutting each prism along the order of its vertices makes neighbours fit.
  void rank_vertices(bool is_periodic);
  Triangle by_rank(Triangle vertices) const;

  NumberedMesh &mesh;
  const std::size_t share;
  const std::size_t n_shares;
  std::vector<std::uint32_t> ranks;
};

} // namespace tetwave::internal
