#pragma once

#include "operators/kernels/kernels.h"
#include "space/space.h"

namespace tetwave::internal {

/// The lists by which the kernel of lumped cells finds its nodes, and fetches them ahead of time.
class ChunkNodes {
public:
  /// The Space must outlive it.
  ChunkNodes(const Space &space, std::size_t bytes_per_value);

  LumpedChunk of(const NodeLayout::Chunk &chunk) const;

  /// The most NodeCopies of any chunk.
  std::size_t most_copies = 0;

private:
  /// `places` is room for a number by node, and is left as it was: all `unplaced`.
  void add_copies(const NodeLayout::Chunk &chunk, std::vector<std::uint16_t> &places);
  /// Lets each batch of a chunk fetch a share of the lines that the `next` one copies, if it is not
  /// null.
  void fetch_chunk(const NodeLayout::Chunk &chunk, const NodeLayout::Chunk *next);
  /// Lets each batch fetch the lines that only the one after it uses. `last_batches` is by line.
  void fetch_batches(const NodeLayout::Chunk &chunk, std::vector<std::uint32_t> &last_batches);

  /// Where the lists of a chunk with copies begin.
  struct Lists {
    std::size_t first_entry;
    std::size_t first_borrowed;
    std::size_t n_borrowed;
  };

  const NodeLayout &layout;
  /// The nodes in a cache line.
  const std::size_t line;
  /// As in LumpedChunk.
  std::vector<std::uint32_t> lines;
  std::vector<std::size_t> first_line{0};
  /// As in NodeCopies, for all chunks.
  KernelArray<std::uint16_t> table;
  std::vector<std::uint32_t> borrowed;
  /// By a chunk's first batch.
  std::map<std::size_t, Lists> lists;
};

} // namespace tetwave::internal
