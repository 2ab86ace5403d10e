#include "operators/chunk_nodes.h"

#include <utility>

namespace tetwave::internal {

namespace {
constexpr std::uint16_t unplaced = -1;
} // namespace

ChunkNodes::ChunkNodes(const Space &space, std::size_t bytes_per_value)
    : layout(space.layout), line(64 / bytes_per_value) {
  std::vector<const NodeLayout::Chunk *> chunks;
  for (const NodeLayout::Worker &worker : layout.workers)
    for (const auto *list : {&worker.front, &worker.back})
      for (const NodeLayout::Chunk &chunk : *list)
        chunks.push_back(&chunk);
  const auto has_copies = [&](std::size_t k) {
    return k < chunks.size() && space.n_components == 3 &&
           !layout.kind_of_batch[chunks[k]->first_batch].fluid;
  };
  std::vector<std::uint16_t> places(space.n_components == 3 ? layout.n_nodes : 0, unplaced);
  table.reserve(places.empty() ? 0 : layout.table.size());
  for (std::size_t k = 0; k < chunks.size(); ++k)
    if (has_copies(k))
      add_copies(*chunks[k], places);
  std::vector<std::uint32_t> last_batches(layout.n_nodes / line + 1, NodeLayout::none - 1);
  for (std::size_t k = 0; k < chunks.size(); ++k)
    if (has_copies(k))
      fetch_chunk(*chunks[k], has_copies(k + 1) ? chunks[k + 1] : nullptr);
    else
      fetch_batches(*chunks[k], last_batches);
  lines.shrink_to_fit();
}

LumpedChunk ChunkNodes::of(const NodeLayout::Chunk &chunk) const {
  LumpedChunk own{layout.table.data(), lines.data(),     first_line.data(), chunk.first_batch,
                  chunk.last_batch,    chunk.first_node, chunk.last_node};
  if (const auto found = lists.find(chunk.first_batch); found != lists.end())
    own.copies = {table.data() + found->second.first_entry,
                  borrowed.data() + found->second.first_borrowed, found->second.n_borrowed};
  return own;
}

void ChunkNodes::add_copies(const NodeLayout::Chunk &chunk, std::vector<std::uint16_t> &places) {
  const std::size_t batch_size = layout.lanes * layout.nodes_per_cell;
  const std::uint32_t *begin = layout.table.data() + chunk.first_batch * batch_size;
  const std::uint32_t *end = layout.table.data() + chunk.last_batch * batch_size;
  const std::size_t n_own = chunk.last_node - chunk.first_node;
  const auto is_own = [&](std::size_t node) { return node - chunk.first_node < n_own; };
  std::vector<std::uint32_t> others;
  for (const std::uint32_t *node = begin; node < end; ++node)
    if (!is_own(*node) && std::exchange(places[*node], 0) == unplaced)
      others.push_back(*node);
  std::sort(others.begin(), others.end());
  for (std::size_t k = 0; k < others.size(); ++k)
    places[others[k]] = n_own + k;

  lists[chunk.first_batch] = {table.size(), borrowed.size(), others.size()};
  for (const std::uint32_t *node = begin; node < end; ++node)
    table.push_back(is_own(*node) ? *node - chunk.first_node : places[*node]);
  borrowed.insert(borrowed.end(), others.begin(), others.end());
  most_copies = std::max(most_copies, n_own + others.size());
  for (const std::uint32_t node : others)
    places[node] = unplaced;
}

void ChunkNodes::fetch_chunk(const NodeLayout::Chunk &chunk, const NodeLayout::Chunk *next) {
  const std::size_t first = lines.size();
  if (next != nullptr) {
    const NodeCopies copies = of(*next).copies;
    for (std::size_t node = next->first_node; node < next->last_node; node += line)
      lines.push_back(node);
    for (std::size_t k = 0; k < copies.n_borrowed; ++k)
      if (k == 0 || copies.borrowed[k] / line != copies.borrowed[k - 1] / line)
        lines.push_back(copies.borrowed[k]);
  }
  const std::size_t n_batches = chunk.last_batch - chunk.first_batch;
  for (std::size_t k = 1; k <= n_batches; ++k)
    first_line.push_back(first + (lines.size() - first) * k / n_batches);
}

void ChunkNodes::fetch_batches(const NodeLayout::Chunk &chunk,
                               std::vector<std::uint32_t> &last_batches) {
  const std::size_t batch_size = layout.lanes * layout.nodes_per_cell;
  for (std::uint32_t next = chunk.first_batch + 1; next <= chunk.last_batch; ++next) {
    for (std::size_t k = next * batch_size;
         k < std::min((next + 1) * batch_size, layout.table.size()); ++k)
      if (next - std::exchange(last_batches[layout.table[k] / line], next) > 1)
        lines.push_back(layout.table[k]);
    first_line.push_back(lines.size());
  }
}

} // namespace tetwave::internal
