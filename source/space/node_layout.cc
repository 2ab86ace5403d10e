#include "space/node_layout.h"

#include "base/errors.h"
#include "space/node_numbering.h"

#include <numeric>

namespace tetwave::internal {

using Indices = std::vector<std::uint32_t>;

NodeLayout::NodeLayout(const MeshPart &part, const AnyMethod &method,
                       const std::vector<CellKind> &kinds, unsigned lanes, unsigned n_threads)
    : lanes(lanes), nodes_per_cell(method.n_dofs_per_cell()), exchange(part.comm) {
  if (max_over(part.comm, static_cast<double>(part.cells.size() * nodes_per_cell)) > 2e9)
    reject("the mesh has more than the limit of 2e9 cell nodes on one rank; use more ranks");
  if (method.is_mass_lumped()) {
    number_continuous(part, method.element(), kinds, n_threads);
  } else {
    fill_slots(kinds, std::vector<bool>(part.n_owned), n_threads);
    number_discontinuous(part);
  }
  stride = n_nodes;
}

void NodeLayout::fill_slots(const std::vector<CellKind> &kinds, const std::vector<bool> &in_front,
                            unsigned n_threads) {
  // The nodes of a chunk must be few enough to count in 16 bits.
  constexpr std::size_t chunk_cells = 128;
  constexpr std::size_t least_work = 8000; // cell nodes that are worth a thread
  const std::size_t n_cells = in_front.size();
  workers.resize(std::clamp<std::size_t>(n_cells * nodes_per_cell / least_work, 1, n_threads));
  slot_of_cell.resize(n_cells);
  const auto first_cell = [&](std::size_t w) {
    return w == workers.size() ? n_cells : n_cells * w / workers.size() / lanes * lanes;
  };
  const auto n_batches = [&] { return cell_in_slot.size() / lanes; };
  for (std::size_t w = 0; w < workers.size(); ++w) {
    workers[w].first_batch = n_batches();
    std::map<std::pair<bool, unsigned>, Indices> groups;
    for (std::size_t cell = first_cell(w); cell < first_cell(w + 1); ++cell)
      groups[{!in_front[cell], kinds[cell].number()}].push_back(cell);
    for (const auto &[key, cells] : groups) {
      const bool front = !key.first;
      const std::size_t first = n_batches();
      for (const std::uint32_t cell : cells) {
        slot_of_cell[cell] = cell_in_slot.size();
        cell_in_slot.push_back(cell);
      }
      cell_in_slot.resize((cell_in_slot.size() + lanes - 1) / lanes * lanes, none);
      kind_of_batch.resize(n_batches(), kinds[cells[0]]);
      for (std::size_t batch = first; batch < n_batches(); batch += chunk_cells / lanes)
        (front ? workers[w].front : workers[w].back)
            .push_back({batch, std::min(batch + chunk_cells / lanes, n_batches())});
    }
    workers[w].last_batch = n_batches();
  }
}

void NodeLayout::number_discontinuous(const MeshPart &part) {
  first_common = first_shared = n_nodes = cell_in_slot.size() * nodes_per_cell;
  first_global = part.first_cells[rank_in(part.comm)] * nodes_per_cell;
  n_owned = part.n_owned * nodes_per_cell;
  n_global = part.n_global * nodes_per_cell;
  owned_index.assign(n_nodes, none);
  for (std::size_t k = 0; k < n_owned; ++k)
    owned_index[node(k / nodes_per_cell, k % nodes_per_cell)] = k;
}

Indices NodeLayout::place_nodes(const Indices &of_cells, const std::vector<bool> &shared) {
  // A node's group is the number of its last chunk, or one of two more.
  std::vector<std::pair<std::uint32_t, Chunk *>> chunks;
  for (std::uint32_t w = 0; w < workers.size(); ++w)
    for (std::vector<Chunk> *list : {&workers[w].front, &workers[w].back})
      for (Chunk &chunk : *list)
        chunks.emplace_back(w, &chunk);
  const std::uint32_t common = chunks.size();
  const auto for_each_touch = [&](const auto &visit) {
    for (std::uint32_t k = 0; k < chunks.size(); ++k)
      for (std::size_t slot = chunks[k].second->first_batch * lanes;
           slot < chunks[k].second->last_batch * lanes; ++slot)
        for (std::size_t i = 0; i < nodes_per_cell && cell_in_slot[slot] != none; ++i)
          visit(k, of_cells[cell_in_slot[slot] * nodes_per_cell + i]);
  };
  Indices group(shared.size(), none);
  for_each_touch([&](std::uint32_t k, std::uint32_t node) {
    const std::uint32_t before = group[node];
    const bool alone =
        before == none || (before < common && chunks[before].first == chunks[k].first);
    group[node] = shared[node] ? common + 1 : (alone ? k : common);
  });

  Indices next(common + 3);
  for (const std::uint32_t g : group)
    if (g != none)
      ++next[g + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (std::uint32_t k = 0; k < common; ++k) {
    chunks[k].second->first_node = next[k];
    chunks[k].second->last_node = next[k + 1];
  }
  first_common = next[common];
  first_shared = next[common + 1];
  n_nodes = next[common + 2];

  Indices place(shared.size(), none);
  for_each_touch([&](std::uint32_t k, std::uint32_t node) {
    if (place[node] == none)
      place[node] = next[group[node]]++;
    if (group[node] >= common)
      contributions.emplace_back(place[node], chunks[k].first);
  });
  std::sort(contributions.begin(), contributions.end());
  contributions.erase(std::unique(contributions.begin(), contributions.end()), contributions.end());
  contributions.shrink_to_fit();
  return place;
}

void NodeLayout::number_continuous(const MeshPart &part, const LumpedElement &element,
                                   const std::vector<CellKind> &kinds, unsigned n_threads) {
  const NodeNumbering touched(part, element, [&](std::size_t cell) { return kinds[cell].fluid; });
  const Indices &of_cells = touched.of_cells;
  const std::size_t n_entries = part.n_owned * nodes_per_cell;
  std::vector<bool> shared(touched.n_nodes);
  for (std::size_t k = n_entries; k < of_cells.size(); ++k)
    shared[of_cells[k]] = true;
  std::vector<bool> in_front(part.n_owned);
  for (std::size_t k = 0; k < n_entries; ++k)
    if (shared[of_cells[k]])
      in_front[k / nodes_per_cell] = true;
  fill_slots(kinds, in_front, n_threads);

  const Indices place = place_nodes(of_cells, shared);
  table.resize(cell_in_slot.size() * nodes_per_cell);
  for (std::size_t slot = 0; slot < cell_in_slot.size(); ++slot) {
    const std::size_t cell = cell_in_slot[cell_in_slot[slot] == none ? slot - slot % lanes : slot];
    for (std::size_t i = 0; i < nodes_per_cell; ++i)
      table[table_entry(slot, i)] = place[of_cells[cell * nodes_per_cell + i]];
  }

  // Both peers know every cell at a node that they share, so they agree on the order of touching.
  for (std::size_t k = n_entries; k < of_cells.size(); ++k)
    if (place[of_cells[k]] != none)
      exchange.peers[part.owner(k / nodes_per_cell)].sent.push_back(of_cells[k]);
  for (auto &[rank, peer] : exchange.peers) {
    std::sort(peer.sent.begin(), peer.sent.end());
    peer.sent.erase(std::unique(peer.sent.begin(), peer.sent.end()), peer.sent.end());
    for (std::size_t &entry : peer.sent)
      entry = place[entry];
    peer.received = peer.sent;
  }

  n_owned = touched.last_owned - touched.first_owned;
  first_global = sum_before(part.comm, n_owned);
  n_global = static_cast<std::uint64_t>(sum_over(part.comm, static_cast<double>(n_owned)));
  std::vector<double> indices(n_nodes);
  owned_index.assign(n_nodes, none);
  for (std::uint32_t k = 0; k < n_owned; ++k) {
    owned_index[place[touched.first_owned + k]] = k;
    indices[place[touched.first_owned + k]] = static_cast<double>(first_global + k);
  }
  sum_shared(indices.data(), 1);
  shared_indices.assign(indices.begin() + static_cast<Index>(first_shared), indices.end());
}

} // namespace tetwave::internal
