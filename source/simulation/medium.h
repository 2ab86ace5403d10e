#pragma once

#include "fe/quadrature_rules.h"
#include "physics/material_tensors.h"
#include "simulation/mesh_part.h"

#include <tetwave/simulation/setup.h>

#include <mutex>

namespace tetwave::internal {

/// The materials of a mesh's cells. Threads may share it.
class Medium {
public:
  /// A tag without a material, or a mix of acoustic and elastic ones, is an InputError.
  Medium(const MeshPart &part, const std::vector<MaterialRegion<3>> &materials);

  unsigned n_components() const { return components; }
  /// Whether the material of any region depends on position.
  bool varies() const { return any_varies; }
  bool varies_in(std::size_t cell) const { return region(cell).varies; }

  Material<3> at(std::size_t cell, const Barycentric &point = {0.25, 0.25, 0.25, 0.25}) const;
  /// With samples at the rule's points if varies().
  CellMaterial in_cell(std::size_t cell, const CellRule &rule) const;
  /// The rule's weights times the volume and the inertia.
  RealVector mass_weights(std::size_t cell, const CellRule &rule) const;

private:
  const MaterialRegion<3> &region(std::size_t cell) const {
    return regions[part.cell_regions[cell]];
  }

  const MeshPart &part;
  std::vector<MaterialRegion<3>> regions;
  unsigned components = 0;
  bool any_varies = false;
  mutable std::mutex mutex;
};

} // namespace tetwave::internal
