#pragma once

#include "mesh/extrusion.h"

namespace tetwave::internal {

/// The flat sides that some boundary faces make up. Side 2 k looks against axis k, and the next
/// one along it.
struct FlatSides {
  /// Gives each of the faces that has a side the number of its own. An InputError if they are not
  /// on such sides, with all of the mesh behind each.
  FlatSides(const TetMesh &mesh, std::vector<Extrusion::Face> &faces,
            const std::vector<Vec3> &normals);

  Vec3 normal(unsigned side) const { return (side % 2 == 0 ? -1 : 1) * axes.col(side / 2); }

  Mat3 axes = Mat3::Zero();
  /// Along their normals.
  std::array<std::optional<double>, 6> positions;
};

/// Whether other faces go off from a side on opposite ends of it, as those of a plate or a rod.
bool lies_between_walls(const std::vector<Extrusion::Face> &faces, const std::vector<Vec3> &normals,
                        unsigned side);

} // namespace tetwave::internal
