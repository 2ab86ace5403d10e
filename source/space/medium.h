#pragma once

#include "space/cell_averages.h"
#include "space/mesh_part.h"

#include <memory>
#include <mutex>

namespace tetwave::internal {

/// The materials of a mesh's cells. Threads may share it.
class Medium {
public:
  /// The point is given only for a cell in which the material varies. One thread calls at a time.
  using Lookup = std::function<Material<3>(std::size_t cell, const Coordinates<3> &point)>;

  /// Collective. A mix of acoustic and elastic materials is an InputError. With `sampled`, it
  /// varies() in any case.
  Medium(const MeshPart &part, Lookup lookup, std::vector<bool> varies_by_cell,
         bool sampled = false, const Averaging &averaging = {});

  unsigned n_components() const { return components; }
  /// Whether the material varies within any cell of any rank.
  bool varies() const { return any_varies; }
  bool varies_in(std::size_t cell) const { return varying[cell]; }

  /// Whether any rank has a fluid among elastic materials. Its unknown is a potential of the
  /// displacement, in the place of the first component, and at() gives its acoustic material.
  bool has_fluid() const { return any_fluid; }
  bool is_fluid(std::size_t cell) const { return any_fluid && fluids[cell]; }

  /// Where a material is looked up.
  Coordinates<3> place(std::size_t cell, const Barycentric &point) const;

  Material<3> at(std::size_t cell, const Barycentric &point) const;
  Material<3> at(std::size_t cell) const { return at(cell, cell_middle(part.dim)); }
  /// With samples at the rule's points if varies() or the cell is curved. Here and in the next, a
  /// rough material is averaged if that was asked for.
  CellMaterial in_cell(std::size_t cell, const CellRule &rule) const;
  /// The rule's weights times the volume and the inertia.
  RealVector mass_weights(std::size_t cell, const CellRule &rule) const;

  /// A number that changes with the materials in the owned cells, at their middles and on the
  /// boundary. The lookup is asked anew.
  std::size_t checksum() const;

private:
  /// Nothing unless the material is averaged in this cell.
  std::optional<Roughness> roughness(std::size_t cell) const;

  const MeshPart &part;
  Lookup lookup;
  std::vector<bool> varying;
  unsigned components = 0;
  bool any_varies = false;
  std::vector<bool> fluids;
  bool any_fluid = false;
  Averaging averaging;
  /// By cell, as far as they have been asked for.
  mutable std::vector<std::optional<Roughness>> roughnesses;
  std::unique_ptr<std::mutex> mutex = std::make_unique<std::mutex>();
};

} // namespace tetwave::internal
