#include "space/node_numbering.h"

namespace tetwave::internal {

namespace {

using Indices = std::vector<std::uint32_t>;
using Corners = std::array<unsigned, 4>;
constexpr std::uint32_t none = -1;

/// Calls `visit` on the owned and ghost cells in their global order.
template <typename Visit>
void in_global_order(const MeshPart &part, const Visit &visit) {
  const std::size_t later_ghosts =
      std::upper_bound(part.global_cells.begin() + part.n_owned, part.global_cells.end(),
                       part.first_cells[rank_in(part.comm)]) -
      part.global_cells.begin();
  const std::size_t n_owned = part.n_owned;
  for (const auto &[first, last] :
       {std::pair{n_owned, later_ghosts}, {0, n_owned}, {later_ghosts, part.cells.size()}})
    for (std::size_t cell = first; cell < last; ++cell)
      visit(cell);
}

/// The corners of a cell by ascending vertex.
Corners ascending_corners(const VertexList &vertices) {
  Corners corners{0, 1, 2, 3};
  std::sort(corners.begin(), corners.end(),
            [&](unsigned a, unsigned b) { return vertices[a] < vertices[b]; });
  return corners;
}

/// Where a node is, in terms on which all cells around it agree.
struct NodePlace {
  unsigned support; ///< a bit for each of the ascending corners that span its vertex, edge or face
  unsigned slot;    ///< among the nodes there
};

std::map<Corners, std::vector<NodePlace>> node_places(const LumpedElement &element) {
  std::map<Corners, std::vector<NodePlace>> places;
  std::array<std::map<std::vector<double>, unsigned>, 5> slots; // by the size of the support
  Corners corners{0, 1, 2, 3};
  do {
    for (const Barycentric &point : element.nodes.points) {
      std::vector<double> shares;
      unsigned support = 0;
      for (unsigned k = 0; k < 4; ++k)
        if (point[corners[k]] > 0) {
          shares.push_back(point[corners[k]]);
          support |= 1U << k;
        }
      auto &known = slots[shares.size()];
      places[corners].push_back({support, known.try_emplace(shares, known.size()).first->second});
    }
  } while (std::next_permutation(corners.begin(), corners.end()));
  return places;
}

/// Gives each vertex, edge and face a run of keys, one for each of its nodes.
class NodeKeys {
public:
  NodeKeys(const MeshPart &part, const LumpedElement &element)
      : run_lengths{0, 1, element.nodes_per_edge, element.nodes_per_face, element.nodes_inside},
        by_first_vertex(part.vertices.size()) {}

  /// The first key for each support of a cell's ascending vertices.
  std::array<std::uint32_t, 16> of_cell(VertexList vertices) {
    std::sort(vertices.begin(), vertices.end());
    std::array<std::uint32_t, 16> keys{};
    for (unsigned support = 1; support < 16; ++support) {
      VertexList spanning{};
      unsigned n = 0;
      for (unsigned k = 0; k < 4; ++k)
        if ((support >> k & 1U) != 0)
          spanning[n++] = vertices[k];
      if (run_lengths[n] == 0)
        continue;
      keys[support] = n == 4 ? n_keys : find_or_add(spanning);
      n_keys += keys[support] == n_keys ? run_lengths[n] : 0;
    }
    return keys;
  }

  std::uint32_t n_keys = 0;

private:
  std::uint32_t find_or_add(const VertexList &spanning) {
    std::vector<Triangle> &known = by_first_vertex[spanning[0]];
    for (const auto &[second, third, key] : known)
      if (second == spanning[1] && third == spanning[2])
        return key;
    known.push_back({spanning[1], spanning[2], n_keys});
    return n_keys;
  }

  std::array<unsigned, 5> run_lengths;
  /// The other two vertices, or 0 for none, and the first key.
  std::vector<std::vector<Triangle>> by_first_vertex;
};

} // namespace

NodeNumbering::NodeNumbering(const MeshPart &part, const LumpedElement &element,
                             const std::function<bool(std::size_t)> &is_fluid) {
  const std::size_t n = element.nodes.points.size();
  const auto places = node_places(element);
  NodeKeys keys(part, element);
  LatticePoints classes = part.periodic_classes();
  // For solids and for fluids.
  std::array<Indices, 2> by_key;
  std::array<Indices, 2> by_class;
  const bool any_periodic = part.periodic != Periodicity{};

  of_cells.resize(part.cells.size() * n);
  in_global_order(part, [&](std::size_t cell) {
    if (cell == 0)
      first_owned = n_nodes;
    const std::array<std::uint32_t, 16> first_keys = keys.of_cell(part.cells[cell]);
    const std::vector<NodePlace> &of_nodes = places.at(ascending_corners(part.cells[cell]));
    Indices &of_key = by_key[is_fluid(cell) ? 1 : 0];
    Indices &of_class = by_class[is_fluid(cell) ? 1 : 0];
    of_key.resize(keys.n_keys, none);
    for (std::size_t i = 0; i < n; ++i) {
      std::uint32_t &node = of_key[first_keys[of_nodes[i].support] + of_nodes[i].slot];
      if (node == none) {
        node = n_nodes;
        if (const Vec3 x =
                any_periodic ? part.cell(cell).point(element.nodes.points[i]) : Vec3::Zero();
            part.is_on_periodic_side(x)) {
          const unsigned found = classes.insert(x).index;
          of_class.resize(classes.size(), none);
          node = of_class[found] = std::min(of_class[found], node);
        }
        n_nodes += node == n_nodes ? 1 : 0;
      }
      of_cells[cell * n + i] = node;
    }
    if (cell + 1 == part.n_owned)
      last_owned = n_nodes;
  });
}

} // namespace tetwave::internal
