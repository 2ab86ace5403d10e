#include "space/partition.h"

#include "base/bytes.h"
#include "base/errors.h"
#include "base/json.h"
#include "mesh/cell_order.h"
#include "mesh/parts.h"

#include <boost/crc.hpp>

#include <numeric>
#include <set>
#include <utility>

namespace tetwave {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Warning, kind, message)
}

namespace tetwave::internal {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Tags, of_region, names, groups_are_lost)

namespace {

using Indices = std::vector<std::uint32_t>;
constexpr std::uint32_t absent = -1;

/// Cuts the whole mesh into parts.
class Cutter {
public:
  Cutter(TetMesh mesh, const Periodicity &periodic) {
    if (!mesh.is_ordered)
      order_along_curve(mesh);
    static_cast<TetMesh &>(whole) = std::move(mesh);
    whole.n_global = whole.cells.size();
    whole.other_side = whole.pair_faces();
    if (!whole.is_built_in)
      for (Warning &warning : examine_parts(whole, whole.other_side))
        whole.warnings.push_back(std::move(warning));
    whole.periodic = periodic;
    Eigen::AlignedBox3d box;
    for (const Vec3 &vertex : whole.vertices)
      box.extend(vertex);
    whole.lower = box.min();
    whole.upper = box.max();
    join_periodic_sides();
    boost::crc_32_type crc;
    crc.process_bytes(whole.other_side.data(), bytes_of(whole.other_side).size());
    whole.checksum = crc.checksum();
    local_vertex.assign(whole.vertices.size(), absent);
    local_cell.assign(whole.cells.size(), absent);
  }

  /// The part that owns cells `first` to `last`, without what all parts have in common.
  MeshPart cut(std::uint32_t first, std::uint32_t last) {
    MeshPart part;
    part.dim = whole.dim;
    part.global_cells = with_ghosts(first, last);
    part.cells = select(whole.cells, part.global_cells);
    if (!whole.bends.empty())
      part.bends = select(whole.bends, part.global_cells);
    part.cell_regions = select(whole.cell_regions, part.global_cells);
    part.cell_numbers = select(whole.cell_numbers, part.global_cells);
    Indices used;
    for (std::uint32_t c = 0; c < part.cells.size(); ++c) {
      local_cell[part.global_cells[c]] = c;
      for (std::uint32_t &vertex : part.cells[c]) {
        if (local_vertex[vertex] == absent) {
          local_vertex[vertex] = used.size();
          used.push_back(vertex);
        }
        vertex = local_vertex[vertex];
      }
    }
    part.vertices = select(whole.vertices, used);
    for (const std::uint32_t vertex : used)
      local_vertex[vertex] = absent;
    part.global_vertices = std::move(used);
    for (std::uint32_t side = 4 * first; side < 4 * last; ++side) {
      const std::uint32_t other = whole.other_side[side];
      part.other_side.push_back(4 * local_cell[other / 4] + other % 4);
      if (other != side)
        continue;
      if (const auto tagged = whole.tagged_faces.find(whole.face(side / 4, side % 4));
          tagged != whole.tagged_faces.end())
        part.tagged_faces[part.face(side / 4 - first, side % 4)] = tagged->second;
    }
    return part;
  }

  MeshPart whole;

private:
  void join_periodic_sides() {
    vertex_class.resize(whole.vertices.size());
    std::iota(vertex_class.begin(), vertex_class.end(), 0);
    LatticePoints classes = whole.periodic_classes();
    Indices representatives;
    const auto first_alike = [&](const Vec3 &point, std::uint32_t index) {
      if (!whole.is_on_periodic_side(point))
        return index;
      const unsigned found = classes.insert(point).index;
      representatives.resize(classes.size(), index);
      return representatives[found];
    };
    for (std::uint32_t &vertex : vertex_class)
      vertex = first_alike(whole.vertices[vertex], vertex);
    for (std::uint32_t side = 0; side < whole.other_side.size(); ++side)
      if (whole.is_boundary(side))
        std::swap(whole.other_side[side],
                  whole.other_side[first_alike(whole.cell(side / 4).face_centre(side % 4), side)]);
    if (!whole.is_built_in && whole.periodic != Periodicity{})
      require_matching_sides();
  }

  void require_matching_sides() const {
    const auto classes_of = [&](std::uint32_t side) {
      std::set<std::uint32_t> own;
      for (const std::uint32_t vertex : whole.face(side / 4, side % 4))
        own.insert(vertex_class[vertex]);
      return own;
    };
    std::array<bool, 3> is_joined{};
    for (std::uint32_t side = 0; side < whole.other_side.size(); ++side) {
      const Vec3 centre = whole.cell(side / 4).face_centre(side % 4);
      if (!whole.is_face(side) || !whole.is_on_periodic_side(centre))
        continue;
      const std::uint32_t other = whole.other_side[side];
      if (other == side || classes_of(side) != classes_of(other))
        reject("the mesh is periodic, but the face of cell {} at ({:g}) has no match on the "
               "opposite side. "
               "The two sides need the same faces, as Gmsh's Periodic gives",
               whole.cell_numbers[side / 4], fmt::join(first_coordinates(centre, whole.dim), ", "));
      Index axis = 0;
      (whole.cell(other / 4).face_centre(other % 4) - centre).cwiseAbs().maxCoeff(&axis);
      is_joined[axis] = true;
    }
    for (unsigned d = 0; d < whole.dim; ++d)
      if (whole.periodic[d] && !is_joined[d])
        reject("the mesh is periodic, but has no flat sides at its least and greatest {}",
               "xyz"[d]);
  }

  void list_cells_by_vertex() {
    first_around.resize(vertex_class.size() + 1);
    for (const VertexList &cell : whole.cells)
      for (const std::uint32_t vertex : cell)
        ++first_around[vertex_class[vertex]];
    std::partial_sum(first_around.begin(), first_around.end(), first_around.begin());
    cells_around.resize(first_around.back());
    for (std::uint32_t c = 0; c < whole.cells.size(); ++c)
      for (const std::uint32_t vertex : whole.cells[c])
        cells_around[--first_around[vertex_class[vertex]]] = c;
    last_visitor.assign(vertex_class.size(), absent);
  }

  Indices with_ghosts(std::uint32_t first, std::uint32_t last) {
    Indices cells(last - first);
    std::iota(cells.begin(), cells.end(), first);
    if (cells.size() == whole.cells.size())
      return cells;
    if (cells_around.empty())
      list_cells_by_vertex();
    for (std::uint32_t c = first; c < last; ++c)
      for (const std::uint32_t vertex : whole.cells[c])
        if (const std::uint32_t v = vertex_class[vertex];
            std::exchange(last_visitor[v], first) != first)
          std::copy_if(cells_around.begin() + first_around[v],
                       cells_around.begin() + first_around[v + 1], std::back_inserter(cells),
                       [&](std::uint32_t other) { return other < first || other >= last; });
    const auto ghosts = cells.begin() + (last - first);
    std::sort(ghosts, cells.end());
    cells.erase(std::unique(ghosts, cells.end()), cells.end());
    return cells;
  }

  Indices vertex_class;
  /// The cells around each class of vertices, and the first cell of the last part that has it.
  Indices first_around;
  Indices cells_around;
  Indices last_visitor;
  Indices local_vertex;
  Indices local_cell;
};

/// Calls `visit` on each array in which parts differ.
template <typename Visit>
void for_each_array(MeshPart &part, const Visit &visit) {
  std::vector<std::pair<Triangle, std::uint32_t>> faces(part.tagged_faces.begin(),
                                                        part.tagged_faces.end());
  visit(faces);
  part.tagged_faces = {faces.begin(), faces.end()};
  std::vector<double> bends;
  for (const Bend &bend : part.bends)
    append_bend(bend, bends);
  visit(bends);
  part.bends.clear();
  for (const double *next = bends.data(); next < bends.data() + bends.size();)
    part.bends.push_back(take_bend(next));
  visit(part.vertices);
  visit(part.cells);
  visit(part.cell_regions);
  visit(part.cell_numbers);
  visit(part.global_cells);
  visit(part.global_vertices);
  visit(part.other_side);
}

void share_common_data(const MeshPart *whole, MeshPart &part) {
  using nlohmann::json;
  std::string message;
  if (whole != nullptr) // CBOR keeps names byte for byte
    json::to_cbor(json::array({whole->cell_tags, whole->face_tags, whole->notes, whole->n_global,
                               whole->checksum, to_coordinates(whole->lower),
                               to_coordinates(whole->upper), whole->warnings, whole->dim}),
                  message);
  broadcast(part.comm, message);
  const json common = json::from_cbor(message);
  common[0].get_to(part.cell_tags);
  common[1].get_to(part.face_tags);
  common[2].get_to(part.notes);
  common[3].get_to(part.n_global);
  common[4].get_to(part.checksum);
  part.lower = to_vec3(common[5].get<Coordinates<3>>());
  part.upper = to_vec3(common[6].get<Coordinates<3>>());
  common[7].get_to(part.warnings);
  common[8].get_to(part.dim);
}

} // namespace

MeshPart distribute_mesh(const std::function<TetMesh()> &make, const Periodicity &periodic,
                         MPI_Comm comm) {
  require_mpi();
  const int n = n_ranks(comm);
  std::optional<Cutter> cutter;
  on_first_rank(comm, [&] {
    cutter.emplace(make(), periodic);
    if (cutter->whole.n_global < static_cast<std::uint32_t>(n))
      reject("the mesh has {} cells, fewer than the {} ranks", cutter->whole.n_global, n);
  });

  MeshPart part;
  if (cutter) {
    for (int rank = n - 1; rank >= 0; --rank) {
      part = cutter->cut(first_cell_of(rank, n, cutter->whole.n_global),
                         first_cell_of(rank + 1, n, cutter->whole.n_global));
      if (rank == 0)
        break;
      std::string message;
      for_each_array(part, [&](const auto &array) { pack(message, array); });
      send_bytes(comm, rank, message);
    }
  } else {
    const std::string message = receive_bytes(comm, 0);
    std::string_view rest = message;
    for_each_array(part, [&](auto &array) { unpack(rest, array); });
  }
  part.comm = comm;
  part.n_owned = part.other_side.size() / 4;
  part.periodic = periodic;
  share_common_data(cutter ? &cutter->whole : nullptr, part);
  for (int rank = 0; rank < n; ++rank)
    part.first_cells.push_back(first_cell_of(rank, n, part.n_global));
  return part;
}

} // namespace tetwave::internal
