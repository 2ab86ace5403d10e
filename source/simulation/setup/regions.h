#pragma once

#include "waves/equation/materials.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// A tag without a material, or with several, is an InputError.
Materials materials_of_regions(const Tags &tags, const std::vector<MaterialRegion<3>> &materials);

/// The same on one mesh. Collective.
inline Medium medium_of_regions(const MeshPart &part,
                                const std::vector<MaterialRegion<3>> &materials) {
  return materials_of_regions(part.cell_tags, materials).on(part);
}

/// The index among the materials for each of the regions of `tags`.
std::vector<std::size_t> material_indices(const Tags &tags,
                                          const std::vector<MaterialRegion<3>> &materials);

/// The material of each of the regions of `tags`.
std::vector<MaterialRegion<3>> materials_by_region(const Tags &tags,
                                                   const std::vector<MaterialRegion<3>> &materials);

/// For each point (columns), `n` properties of its material: the mean on an interface, and not a
/// number outside the mesh. Collective.
RealMatrix
mean_at_points(const MeshPart &part, const std::vector<MaterialRegion<3>> &materials,
               const std::vector<Vec3> &points, Index n,
               const std::function<RealVector(std::size_t point, const Material<3> &)> &properties);

} // namespace tetwave::internal
