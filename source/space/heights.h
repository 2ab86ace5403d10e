#pragma once

#include "space/mesh_part.h"

#include <optional>

namespace tetwave::internal {

/// Above or below each point, the greatest z of some faces, or in the plane their y, or else the
/// least; nothing where there is none. They are the mesh's boundary, or with `regions` that of each
/// point's region of cells. Collective.
std::vector<std::optional<double>> face_heights(const MeshPart &part,
                                                const std::vector<Vec3> &points, bool greatest,
                                                const std::vector<std::uint32_t> &regions = {});

/// The same for the faces of the cells that are `wanted`.
std::vector<std::optional<double>>
cell_heights(const MeshPart &part, const std::vector<Vec3> &points, bool greatest,
             const std::function<bool(std::size_t cell)> &wanted);

} // namespace tetwave::internal
