#pragma once

#include "physics/method_data.h"
#include "space/exchange.h"
#include "space/field.h"
#include "space/mesh_part.h"

namespace tetwave::internal {

/// What decides the kernel of a cell.
struct CellKind {
  bool curved = false;
  /// Fluid and solid cells have no node in common.
  bool fluid = false;
  /// Along how many axes a perfectly matched layer stretches it.
  std::uint8_t n_axes = 0;

  unsigned number() const { return (curved ? 1 : 0) + (fluid ? 2 : 0) + 4 * n_axes; }
};

/// Where a rank keeps its cells and nodes. For DG, a "node" is a shape function of one cell.
///
/// Cells fill slots, in batches of `lanes`. Each worker (thread) has a run of batches, which begins
/// with those that touch other ranks. Continuous nodes are in three groups: private to one worker,
/// by the chunk of batches that finishes them; common to several workers; and shared with other
/// ranks, which all keep a copy. DG nodes are interleaved by batch, as the kernels want them.
/// Each kind of cell has chunks of its own.
class NodeLayout {
public:
  static constexpr std::uint32_t none = -1;

  struct Chunk {
    std::size_t first_batch = 0;
    std::size_t last_batch = 0;
    /// The nodes that no later chunk adds to.
    std::size_t first_node = 0;
    std::size_t last_node = 0;
  };
  struct Worker {
    std::vector<Chunk> front; ///< these touch other ranks
    std::vector<Chunk> back;
    std::size_t first_batch = 0;
    std::size_t last_batch = 0;
  };

  /// With the kinds of the owned and ghost cells.
  NodeLayout(const MeshPart &part, const AnyMethod &method, const std::vector<CellKind> &kinds,
             unsigned lanes, unsigned n_threads);

  /// The number of node i of an owned cell.
  std::size_t node(std::size_t cell, std::size_t i) const {
    const std::size_t entry = table_entry(slot_of_cell[cell], i);
    return table.empty() ? entry : table[entry];
  }
  std::size_t table_entry(std::size_t slot, std::size_t i) const {
    return (slot / lanes * nodes_per_cell + i) * lanes + slot % lanes;
  }

  bool owns(std::size_t node) const { return owned_index[node] != none; }
  /// Nodes are counted as the cells first touch them, whatever the number of ranks and threads.
  /// A rank owns those that its cells touch first. Padding has the largest index.
  std::uint64_t global_index(std::size_t node) const {
    return owns(node)             ? first_global + owned_index[node]
           : node >= first_shared ? shared_indices[node - first_shared]
                                  : -1;
  }
  /// Gives each copy of a shared node the sum of all copies.
  template <typename Real>
  void sum_shared(Real *values, unsigned n_components) const {
    exchange.start(values, n_components, stride);
    exchange.finish_adding(values, first_shared, n_nodes);
  }

  const std::size_t lanes;
  const std::size_t nodes_per_cell;
  std::vector<Worker> workers;
  std::vector<std::uint32_t> cell_in_slot; ///< or none
  std::vector<std::uint32_t> slot_of_cell;
  std::vector<CellKind> kind_of_batch;
  /// The continuous nodes of each slot; empty for DG. An empty slot repeats its batch's first.
  KernelArray<std::uint32_t> table;

  std::size_t first_common = 0;
  std::size_t first_shared = 0;
  std::size_t n_nodes = 0;
  /// The distance between the components of a Field.
  std::size_t stride = 0;
  /// Pairs of a common or shared node and a worker that adds to it, ascending.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> contributions;
  mutable Exchange exchange;

  std::uint64_t first_global = 0;
  std::uint64_t n_owned = 0;
  std::uint64_t n_global = 0;

private:
  /// By node, counted from `first_global`; or none.
  std::vector<std::uint32_t> owned_index;
  /// The global indices of the shared nodes.
  std::vector<std::uint64_t> shared_indices;

  void fill_slots(const std::vector<CellKind> &kinds, const std::vector<bool> &in_front,
                  unsigned n_threads);
  void number_discontinuous(const MeshPart &part);
  void number_continuous(const MeshPart &part, const LumpedElement &element,
                         const std::vector<CellKind> &kinds, unsigned n_threads);
  /// Returns the place of each node.
  std::vector<std::uint32_t> place_nodes(const std::vector<std::uint32_t> &of_cells,
                                         const std::vector<bool> &shared);
};

} // namespace tetwave::internal
