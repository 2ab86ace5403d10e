#pragma once

#include "fe/tabulation.h"
#include "space/node_layout.h"

namespace tetwave::internal {

/// The unknowns of a method on one rank's part of a mesh, and their places in a Field. It has no
/// materials; a Model adds those. Making one is collective, and copies share the numbering.
class Space {
  const std::shared_ptr<const NodeLayout> numbering;

public:
  /// With the `kinds` of the owned and ghost cells, which are laid out in batches of `lanes`.
  Space(const std::shared_ptr<const MeshPart> &mesh, const AnyMethod &method, unsigned n_components,
        const std::vector<CellKind> &kinds, unsigned lanes, unsigned n_threads);

  /// Such a node keeps the room of all components, of which only the first is used.
  bool is_fluid_node(std::size_t node) const { return has_fluid && fluid_nodes[node]; }

  /// The kind of an owned cell.
  const CellKind &kind(std::size_t cell) const {
    return layout.kind_of_batch[layout.slot_of_cell[cell] / layout.lanes];
  }

  /// The entries of a Field.
  std::size_t size() const { return n_components * layout.stride; }
  /// The unknowns of all ranks. Collective.
  std::uint64_t n_unknowns() const;

  const std::shared_ptr<const MeshPart> mesh;
  const MeshPart &part;
  const AnyMethod method;
  const Basis &basis;
  const unsigned n_components;
  const unsigned n_threads;
  const NodeLayout &layout;
  /// Exact for the product of two DG functions and a quadratic; the nodes of a lumped element.
  const CellRule mass_points;
  /// Whether any rank has a fluid cell.
  const bool has_fluid;

private:
  std::vector<bool> fluid_nodes;
};

/// Whether each node belongs to one of the `cells` of any rank. Collective.
std::vector<bool> nodes_of_cells(const Space &space, const std::vector<bool> &cells);

} // namespace tetwave::internal
