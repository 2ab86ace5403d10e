#include "space/subspace.h"

#include "mesh/cell_order.h"
#include "space/gather.h"
#include "space/partition.h"

namespace tetwave::internal {

namespace {

using Lists = std::vector<std::vector<double>>;

std::size_t whole_number(double value) {
  return static_cast<std::size_t>(value);
}

/// Its cells are numbered by their places in the whole, and only Dirichlet faces have a tag.
TetMesh mesh_of(GatheredMesh &&mesh) {
  mesh.cell_numbers.assign(mesh.global_cells.begin(), mesh.global_cells.end());
  for (std::uint32_t side = 0; side < mesh.marks.size(); ++side)
    if (mesh.marks[side] != 0)
      mesh.tagged_faces[mesh.face(side / 4, side % 4)] = mesh.face_tags.region_of({1});
  return std::move(mesh);
}

/// A rank gets values only through cells of its own, and no rank may be left without a cell.
void add_cells_for_ranks(const Model &whole, const std::vector<bool> &nodes,
                         std::vector<bool> &chosen) {
  const NodeLayout &layout = whole.layout;
  std::vector<bool> missing = nodes;
  for (const bool adds : {false, true})
    for (std::size_t cell = 0; cell < whole.part.n_owned && !layout.exchange.peers.empty();
         ++cell) {
      for (std::size_t i = 0; i < layout.nodes_per_cell && adds; ++i)
        chosen[cell] = chosen[cell] || missing[layout.node(cell, i)];
      for (std::size_t i = 0; i < layout.nodes_per_cell && chosen[cell]; ++i)
        missing[layout.node(cell, i)] = false;
    }
  const auto count = static_cast<double>(std::count(chosen.begin(), chosen.end(), true));
  if (sum_over(whole.part.comm, count) < n_ranks(whole.part.comm) && !whole.part.is_borrowed)
    chosen[0] = true;
}

/// Some cells of a Model as a mesh of their own.
struct Piece {
  std::shared_ptr<const MeshPart> part;
  Sides dirichlet;
  /// By owned cell, its place in the order of the whole.
  std::vector<std::uint64_t> places;
};

Piece spread_anew(const Model &whole, const std::vector<bool> &chosen) {
  GatheredMesh gathered(whole.part, chosen, [&](std::uint32_t side) {
    return whole.is_dirichlet(side / 4, side % 4) ? 1 : 0;
  });
  const auto part = std::make_shared<const MeshPart>(distribute_mesh(
      [&] { return mesh_of(std::move(gathered)); }, whole.part.periodic, whole.part.comm));
  Sides dirichlet;
  for (std::uint32_t side = 0; side < part->other_side.size(); ++side)
    if (part->other_side[side] == side && part->tags_of_face(side / 4, side % 4)[0] == 1)
      dirichlet.push_back(side);
  return {part, dirichlet, part->cell_numbers};
}

/// The cells keep their ranks and their numbers.
Piece kept_in_place(const Model &whole, const std::vector<bool> &chosen) {
  const MeshPart &outer = whole.part;
  std::vector<double> places;
  for (std::size_t cell = 0; cell < outer.n_owned; ++cell)
    if (chosen[cell])
      places.push_back(outer.global_cells[cell]);
  const std::vector<double> all = gather_all(outer.comm, places);
  const auto n_before = [&](std::uint32_t place) {
    return static_cast<std::uint32_t>(std::lower_bound(all.begin(), all.end(), place) -
                                      all.begin());
  };
  const auto part = std::make_shared<MeshPart>(outer);
  Piece piece{part, {}, {places.begin(), places.end()}};
  std::vector<std::uint32_t> kept;
  std::vector<std::uint32_t> new_index(outer.cells.size(), NodeLayout::none);
  for (std::uint32_t cell = 0; cell < outer.cells.size(); ++cell)
    if (std::binary_search(all.begin(), all.end(), outer.global_cells[cell])) {
      new_index[cell] = kept.size();
      kept.push_back(cell);
    }
  part->cells = select(outer.cells, kept);
  part->bends = outer.bends.empty() ? outer.bends : select(outer.bends, kept);
  part->cell_regions = select(outer.cell_regions, kept);
  part->cell_numbers = select(outer.cell_numbers, kept);
  part->global_cells = select(outer.global_cells, kept);
  for (std::vector<std::uint32_t> *list : {&part->global_cells, &part->first_cells})
    std::transform(list->begin(), list->end(), list->begin(), n_before);
  part->n_owned = places.size();
  part->n_global = all.size();
  part->other_side.resize(4 * places.size());
  for (std::uint32_t side = 0; side < part->other_side.size(); ++side) {
    const std::uint32_t other = outer.other_side[4 * kept[side / 4] + side % 4];
    part->other_side[side] =
        new_index[other / 4] == NodeLayout::none ? side : 4 * new_index[other / 4] + other % 4;
    if (whole.is_dirichlet(kept[side / 4], side % 4))
      piece.dirichlet.push_back(side);
  }
  return piece;
}

} // namespace

Transfer::Transfer(const Space &source_space, const Space &target_space,
                   const std::vector<Match> &matches, std::vector<bool> wanted)
    : source(source_space.layout), target(target_space.layout), exchange(source_space.part.comm) {
  MPI_Comm comm = source_space.part.comm;
  const int own_rank = rank_in(comm);
  const std::size_t n = target.nodes_per_cell;
  wanted.resize(target.n_nodes, true);
  Lists requests(n_ranks(comm));
  for (const Match &match : matches)
    for (std::size_t i = 0; i < n; ++i) {
      const std::uint32_t node = target.node(match.cell, i);
      if (!wanted[node])
        continue;
      wanted[node] = false;
      if (match.rank == own_rank) {
        own.push_back({static_cast<std::uint32_t>(source.node(match.source_cell, i)), node});
      } else {
        requests[match.rank].push_back(static_cast<double>(match.source_cell * n + i));
        exchange.peers[match.rank].received.push_back(node);
      }
    }
  requests = deal_out(comm, std::move(requests));
  for (int rank = 0; rank < n_ranks(comm); ++rank)
    for (const double entry : requests[rank])
      exchange.peers[rank].sent.push_back(
          source.node(whole_number(entry) / n, whole_number(entry) % n));
  std::sort(own.begin(), own.end(), [](const auto &a, const auto &b) { return a[1] < b[1]; });
}

template <typename Real>
void Transfer::operator()(const Real *from, Real *to, std::size_t n_components) {
  exchange.start(from, n_components, source.stride);
  const std::size_t n_threads = std::min(source.workers.size(), target.workers.size());
#pragma omp parallel num_threads(n_threads)
  for (std::size_t a = 0; a < n_components; ++a) {
    const Real *in = from + a * source.stride;
    Real *out = to + a * target.stride;
#pragma omp for schedule(static) nowait
    for (const std::array<std::uint32_t, 2> &pair : own)
      out[pair[1]] = in[pair[0]];
  }
  exchange.finish_copying(to, target.stride);
}

template void Transfer::operator()(const double *, double *, std::size_t);
template void Transfer::operator()(const float *, float *, std::size_t);

std::vector<bool> Subspace::cells_around(const Space &whole, const std::vector<bool> &cells) {
  const std::vector<bool> nodes = nodes_of_cells(whole, cells);
  std::vector<bool> around(whole.part.n_owned);
  for (std::size_t cell = 0; cell < around.size(); ++cell)
    for (std::size_t k = 0; k < 4; ++k) // a lumped element's first nodes are its vertices
      around[cell] = around[cell] || (k <= whole.part.dim && nodes[whole.layout.node(cell, k)]) ||
                     cells[whole.part.other_side[4 * cell + k] / 4];
  return around;
}

Subspace::Subspace(const Model &whole, const std::vector<bool> &cells, const MediumOf &medium_of) {
  const MeshPart &outer = whole.part;
  std::vector<bool> chosen = cells_around(whole, cells);
  const std::vector<bool> nodes = nodes_of_cells(whole, chosen);
  add_cells_for_ranks(whole, nodes, chosen);
  const auto [part, dirichlet, places] =
      outer.is_borrowed ? kept_in_place(whole, chosen) : spread_anew(whole, chosen);
  model = std::make_unique<Model>(part, whole.method, medium_of(*part, whole.medium.varies()),
                                  dirichlet, whole.layout.lanes, whole.n_threads);

  std::vector<Transfer::Match> matches;
  Lists for_ranks(n_ranks(outer.comm));
  for (std::size_t cell = 0; cell < part->n_owned; ++cell) {
    const std::vector<std::uint32_t> &firsts = outer.first_cells;
    const auto first = std::upper_bound(firsts.begin(), firsts.end(), places[cell]) - 1;
    const std::size_t there = places[cell] - *first;
    matches.push_back({cell, static_cast<int>(first - firsts.begin()), there});
    for_ranks[matches.back().rank].push_back(static_cast<double>(there));
    for_ranks[matches.back().rank].push_back(static_cast<double>(cell));
  }
  down.emplace(whole, *model, matches, std::vector<bool>());
  (*down)(whole.inverse_mass.data(), model->inverse_mass.data(), 1);

  matches.clear();
  for_ranks = deal_out(outer.comm, std::move(for_ranks));
  for (int rank = 0; rank < n_ranks(outer.comm); ++rank)
    for (std::size_t k = 0; k < for_ranks[rank].size(); k += 2)
      matches.push_back(
          {whole_number(for_ranks[rank][k]), rank, whole_number(for_ranks[rank][k + 1])});
  up.emplace(*model, whole, matches, nodes);
}

} // namespace tetwave::internal
