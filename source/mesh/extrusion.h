#pragma once

#include "mesh/tet_mesh.h"

#include <optional>

namespace tetwave::internal {

/// Grows layers of prisms, each of three tetrahedra, on flat sides of a mesh.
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

  /// Faces on periodic sides are not among the `boundary`. The mesh must outlive it.
  Extrusion(TetMesh &mesh, std::vector<Face> boundary, bool is_periodic);

  /// The Jacobians of the three cells that a face would get for each layer.
  std::array<Mat3, 3> prism(const Face &face, const Vec3 &offset) const;

  /// New cells have the number of the cell behind them, and its region plus `region_offset`. The
  /// new outer faces have the tags of those that they continue, and so later sides take in the
  /// edges and corners.
  void extrude(unsigned side, const Vec3 &offset, unsigned n_layers, std::uint32_t region_offset);

  /// Gives the mesh the tags of the faces.
  void finish();

  std::vector<Face> faces;

private:
  /// Cutting each prism along the order of its vertices makes neighbours fit.
  void rank_vertices(bool is_periodic);
  Triangle by_rank(Triangle vertices) const;

  TetMesh &mesh;
  std::vector<std::uint32_t> ranks;
};

} // namespace tetwave::internal
