#include "space/joining.h"

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/errors.h"
#include "mesh/cell_order.h"
#include "mesh/lattice.h"
#include "space/partition.h"

#include <unordered_map>

namespace tetwave::internal {

namespace {

using Indices = std::vector<std::uint32_t>;
using Lists = std::vector<std::vector<double>>;

std::vector<double> packed_with_marks(const MeshPiece &piece, const Indices &cells) {
  return piece.packed(cells, [&](std::uint32_t side) { return piece.marks[side]; });
}

/// Sends list k of the cells to rank k, and returns the messages that came.
Lists send_cells(MPI_Comm comm, const MeshPiece &piece, const std::vector<Indices> &by_rank) {
  Lists lists(by_rank.size());
  for (std::size_t rank = 0; rank < lists.size(); ++rank)
    if (!by_rank[rank].empty())
      lists[rank] = packed_with_marks(piece, by_rank[rank]);
  return deal_out(comm, std::move(lists));
}

MeshPiece piece_of(Lists lists) {
  MeshPiece piece;
  piece.add(std::move(lists));
  return piece;
}

/// The cells of all ranks that come from `first` to `last` along the curve.
struct CurveStretch {
  std::uint32_t first;
  std::uint32_t last;
  /// Those of this rank.
  CurveEntry *begin;
  CurveEntry *end;
  /// Whether it is part of a leaf, whose axis it keeps.
  bool is_in_leaf = false;
  Index axis = 0;

  std::uint32_t middle() const {
    const std::size_t count = last - first;
    return first + (count > CurveEntry::leaf ? CurveEntry::n_in_first_half(count) : count / 2);
  }
  CurveEntry *first_from(std::uint64_t key) const {
    return std::partition_point(begin, end,
                                [&](const CurveEntry &entry) { return entry.key(axis) < key; });
  }
};

void sort_along_longest_axes(MPI_Comm comm, std::vector<CurveStretch> &stretches) {
  // For each, the upper bounds and then the negatives of the lower ones.
  std::vector<double> bounds(6 * stretches.size(), std::numeric_limits<double>::lowest());
  const auto bounds_of = [&](std::size_t k) { return Eigen::Map<Eigen::Array3d>(&bounds[3 * k]); };
  for (std::size_t k = 0; k < stretches.size(); ++k)
    for (const CurveEntry *entry = stretches[k].begin; entry < stretches[k].end; ++entry) {
      bounds_of(2 * k) = bounds_of(2 * k).max(entry->place.cast<double>());
      bounds_of(2 * k + 1) = bounds_of(2 * k + 1).max(-entry->place.cast<double>());
    }
  max_over(comm, bounds);
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    CurveStretch &own = stretches[k];
    if (!own.is_in_leaf)
      own.axis = longest_axis((bounds_of(2 * k) + bounds_of(2 * k + 1)).cast<int>());
    std::sort(own.begin, own.end, [&](const CurveEntry &a, const CurveEntry &b) {
      return a.key(own.axis) < b.key(own.axis);
    });
  }
}

/// Finds the key at the middle of each stretch, one bit after another.
std::vector<CurveStretch> halved(MPI_Comm comm, std::vector<CurveStretch> stretches) {
  sort_along_longest_axes(comm, stretches);
  std::vector<std::uint64_t> keys(stretches.size());
  for (std::uint64_t bit = std::uint64_t{1} << 57U; bit > 0; bit /= 2) {
    std::vector<double> counts(keys.size());
    for (std::size_t k = 0; k < keys.size(); ++k)
      counts[k] = static_cast<double>(stretches[k].first_from(keys[k] + bit) - stretches[k].begin);
    sum_over(comm, counts);
    for (std::size_t k = 0; k < keys.size(); ++k)
      keys[k] += stretches[k].first + counts[k] <= stretches[k].middle() ? bit : 0;
  }
  std::vector<CurveStretch> halves;
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const CurveStretch &own = stretches[k];
    const bool is_leaf = own.last - own.first <= CurveEntry::leaf;
    CurveEntry *cut = own.first_from(keys[k]);
    halves.push_back({own.first, own.middle(), own.begin, cut, is_leaf, own.axis});
    halves.push_back({own.middle(), own.last, cut, own.end, is_leaf, own.axis});
  }
  return halves;
}

std::vector<CurveEntry> entries_of(const MeshPiece &piece, const MeshPart &part) {
  std::vector<CurveEntry> entries;
  for (std::uint32_t c = 0; c < piece.cells.size(); ++c)
    entries.emplace_back(piece.cell(c), Eigen::AlignedBox3d(part.lower, part.upper),
                         piece.global_cells[c], c);
  return entries;
}

/// Halves the curve until each stretch has one owner. By rank, it gives the cells that go there,
/// and where the stretch of each begins.
std::pair<std::vector<Indices>, Lists> find_owners(const MeshPiece &piece, const MeshPart &part) {
  const Indices &firsts = part.first_cells;
  const auto owner = [&](std::uint32_t place) {
    return std::upper_bound(firsts.begin(), firsts.end(), place) - firsts.begin() - 1;
  };
  std::vector<Indices> cells(firsts.size());
  Lists starts(firsts.size());
  std::vector<CurveEntry> entries = entries_of(piece, part);
  std::vector<CurveStretch> open{
      {0, part.n_global, entries.data(), entries.data() + entries.size()}};
  while (!open.empty())
    for (const CurveStretch &own : halved(part.comm, std::exchange(open, {}))) {
      const auto rank = owner(own.first);
      if (own.last - own.first > 1 && (own.is_in_leaf || owner(own.last - 1) != rank)) {
        open.push_back(own);
        continue;
      }
      for (const CurveEntry *entry = own.begin; entry < own.end; ++entry) {
        cells[rank].push_back(entry->cell);
        starts[rank].push_back(own.first);
      }
    }
  return {std::move(cells), std::move(starts)};
}

/// The cells that this rank is to own, in their order.
MeshPiece owned_cells(MeshPiece piece, const MeshPart &part) {
  auto [by_rank, starts_by_rank] = find_owners(piece, part);
  piece = piece_of(send_cells(part.comm, piece, by_rank));
  std::vector<double> starts;
  for (const std::vector<double> &list : deal_out(part.comm, std::move(starts_by_rank)))
    starts.insert(starts.end(), list.begin(), list.end());

  std::vector<CurveEntry> entries = entries_of(piece, part);
  const auto before = [&](const CurveEntry &a, const CurveEntry &b) {
    return starts[a.cell] < starts[b.cell];
  };
  std::sort(entries.begin(), entries.end(), before);
  CurveEntry *const end = entries.data() + entries.size();
  for (CurveEntry *first = entries.data(); first < end;) {
    CurveEntry *last = std::upper_bound(first, end, *first, before);
    order_stretch(std::exchange(first, last), last);
  }
  Indices order;
  for (const CurveEntry &entry : entries) {
    piece.global_cells[entry.cell] = part.first_cells[rank_in(part.comm)] + order.size();
    order.push_back(entry.cell);
  }
  Lists ordered(1);
  ordered[0] = packed_with_marks(piece, order);
  return piece_of(std::move(ordered));
}

/// The other ranks that have each vertex. They meet on a rank that its number gives.
std::unordered_multimap<double, std::size_t> sharers_of(MPI_Comm comm, const Indices &vertices) {
  Lists asked(n_ranks(comm));
  for (const std::uint32_t vertex : vertices)
    asked[vertex / 64 % asked.size()].push_back(vertex);
  asked = deal_out(comm, std::move(asked));
  std::unordered_multimap<double, std::size_t> ranks;
  for (std::size_t rank = 0; rank < asked.size(); ++rank)
    for (const double vertex : asked[rank])
      ranks.emplace(vertex, rank);
  Lists answers(asked.size());
  for (const auto &[vertex, rank] : ranks)
    for (auto [other, end] = ranks.equal_range(vertex); other != end; ++other)
      if (other->second != rank)
        answers[rank].insert(answers[rank].end(), {vertex, static_cast<double>(other->second)});
  ranks.clear();
  for (const std::vector<double> &pairs : deal_out(comm, std::move(answers)))
    for (std::size_t k = 0; k < pairs.size(); k += 2)
      ranks.emplace(pairs[k], static_cast<std::size_t>(pairs[k + 1]));
  return ranks;
}

void add_ghosts(MPI_Comm comm, MeshPiece &piece) {
  const auto sharers = sharers_of(comm, piece.global_vertices);
  std::vector<Indices> by_rank(n_ranks(comm));
  for (std::uint32_t c = 0; c < piece.cells.size(); ++c)
    for (const std::uint32_t vertex : piece.cells[c])
      for (auto [other, end] = sharers.equal_range(piece.global_vertices[vertex]); other != end;
           ++other)
        if (Indices &cells = by_rank[other->second]; cells.empty() || cells.back() != c)
          cells.push_back(c);
  piece.add(send_cells(comm, piece, by_rank));
}

std::uint32_t checksum_of(const MeshPart &part) {
  Indices sides = part.other_side;
  for (std::uint32_t &side : sides)
    side = 4 * part.global_cells[side / 4] + side % 4;
  const std::uint64_t n_later = part.n_global - 1 - part.global_cells[part.n_owned - 1];
  std::uint32_t checksum = 0;
  for (const double share :
       gather_all(part.comm, {1.0 * checksum_share(bytes_of(sides), 16 * n_later)}))
    checksum ^= static_cast<std::uint32_t>(share);
  return checksum;
}

void take_description(TetMesh &mesh, TetMesh &from) {
  mesh.dim = from.dim;
  mesh.cell_tags = std::move(from.cell_tags);
  mesh.face_tags = std::move(from.face_tags);
  mesh.notes = std::move(from.notes);
  mesh.warnings = std::move(from.warnings);
}

MeshPart through_first_rank(MeshPiece piece, const Periodicity &periodic, MPI_Comm comm) {
  TetMesh description;
  take_description(description, piece);
  std::vector<Indices> by_rank(n_ranks(comm));
  by_rank[0] = first_numbers(piece.cells.size());
  if (by_rank.size() > 1)
    piece = piece_of(send_cells(comm, piece, by_rank));
  return distribute_mesh(
      [&] {
        piece.tag_marked_faces();
        take_description(piece, description);
        piece.is_built_in = true;
        Indices order(piece.cells.size());
        for (std::uint32_t c = 0; c < order.size(); ++c)
          order[piece.global_cells[c]] = c;
        reorder_cells(piece, order);
        return TetMesh(std::exchange(piece, {}));
      },
      periodic, comm);
}

} // namespace

MeshPart join_pieces(MeshPiece piece, const Periodicity &periodic, MPI_Comm comm) {
  const int n = n_ranks(comm);
  const double n_cells = sum_over(comm, static_cast<double>(piece.cells.size()));
  if (n == 1 || n_cells < n || periodic != Periodicity{})
    return through_first_rank(std::move(piece), periodic, comm);

  MeshPart part;
  part.comm = comm;
  part.n_global = static_cast<std::uint32_t>(n_cells);
  for (int rank = 0; rank < n; ++rank)
    part.first_cells.push_back(first_cell_of(rank, n, part.n_global));
  Eigen::AlignedBox3d box;
  for (const Vec3 &vertex : piece.vertices)
    box.extend(vertex);
  for (Index d = 0; d < 3; ++d) {
    part.lower[d] = -max_over(comm, -box.min()[d]);
    part.upper[d] = max_over(comm, box.max()[d]);
  }
  take_description(part, piece);

  piece = owned_cells(std::move(piece), part);
  piece.tag_marked_faces();
  part.n_owned = piece.cells.size();
  add_ghosts(comm, piece);
  take_description(piece, part);
  static_cast<NumberedMesh &>(part) = std::move(piece);
  collectively(comm, [&] { part.other_side = part.pair_faces(); });
  part.other_side.resize(std::size_t{4} * part.n_owned);
  part.checksum = checksum_of(part);
  return part;
}

MeshPart distribute_lattice(const Layers &layers, const CellSizes<3> &sizes, MPI_Comm comm) {
  if (layers.pinches())
    return distribute_mesh([&] { return make_lattice(layers, sizes); }, layers.periodic, comm);
  require_mpi();
  MeshPiece piece;
  collectively(comm, [&] { piece = lattice_piece(layers, sizes, rank_in(comm), n_ranks(comm)); });
  const std::uint64_t first = sum_before(comm, piece.cells.size());
  for (std::size_t c = 0; c < piece.cells.size(); ++c) {
    piece.global_cells[c] += first;
    piece.cell_numbers[c] += first;
  }
  return join_pieces(std::move(piece), layers.periodic, comm);
}

} // namespace tetwave::internal
