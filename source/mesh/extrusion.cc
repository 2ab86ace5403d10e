#include "mesh/extrusion.h"

#include <numeric>
#include <queue>

namespace tetwave::internal {

namespace {

using Edge = std::pair<std::uint32_t, std::uint32_t>;

Edge edge_of(const Triangle &vertices, unsigned k) {
  return std::minmax(vertices[k], vertices[(k + 1) % 3]);
}

/// Where a face meets others: an edge, or in the plane one of its ends, twice.
Edge rim_of(const Triangle &vertices, unsigned k, unsigned dim) {
  if (dim == 3)
    return edge_of(vertices, k);
  const auto [low, high] = std::minmax({vertices[0], vertices[1], vertices[2]});
  return k == 0 ? Edge(low, low) : Edge(high, high);
}

/// The cells of a prism, whose vertices 0 to 2 are below 3 to 5. An edge has the ends 0 and 2.
const std::vector<std::array<unsigned, 4>> &staircase(unsigned dim) {
  static const std::vector<std::array<unsigned, 4>> in_plane{{0, 2, 5, 5}, {0, 3, 5, 5}};
  static const std::vector<std::array<unsigned, 4>> in_space{
      {0, 1, 2, 5}, {0, 1, 4, 5}, {0, 3, 4, 5}};
  return dim == 3 ? in_space : in_plane;
}

/// The cells are best if a face's widest angle is at the middle one of its vertices; right angles
/// allow a third thinner layers then. Such heights spread over the faces, the smallest first.
std::vector<double> spread_heights(const TetMesh &mesh, const std::vector<Extrusion::Face> &faces) {
  std::multimap<Edge, std::size_t> faces_at;
  std::vector<std::pair<double, std::size_t>> by_size;
  std::vector<Triangle> turned; // the longest edge is from the first to the last
  for (const Extrusion::Face &face : faces) {
    Triangle &v = turned.emplace_back(face.vertices);
    Vec3 lengths;
    for (unsigned k = 0; k < 3 && face.side; ++k) {
      faces_at.emplace(edge_of(v, k), turned.size() - 1);
      lengths[k] = (mesh.vertices[v[k]] - mesh.vertices[v[(k + 1) % 3]]).norm();
    }
    if (!face.side)
      continue;
    Index longest = 0;
    by_size.emplace_back(std::round(4 * std::log2(lengths.maxCoeff(&longest))), turned.size() - 1);
    std::rotate(v.begin(), v.begin() + (longest + 1) % 3, v.end());
  }
  std::vector<double> sizes(faces.size());
  for (const auto &[size, face] : by_size)
    sizes[face] = size;
  std::sort(by_size.begin(), by_size.end());

  std::vector<double> heights(mesh.vertices.size(), std::nan(""));
  std::vector<bool> is_done(faces.size());
  using Entry = std::pair<double, std::size_t>;
  for (const Entry &seed : by_size) {
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> waiting;
    for (waiting.push(seed); !waiting.empty();) {
      const std::size_t face = waiting.top().second;
      waiting.pop();
      if (is_done[face])
        continue;
      is_done[face] = true;
      const Triangle &v = turned[face];
      double &first = heights[v[0]];
      double &middle = heights[v[1]];
      double &last = heights[v[2]];
      if (std::isnan(middle))
        middle = std::isnan(first + last) ? 0 : (first + last) / 2;
      if (std::isnan(first))
        first = middle + (last < middle ? 1 : -1);
      if (std::isnan(last))
        last = middle + (first > middle ? -1 : 1);
      for (unsigned k = 0; k < 3; ++k)
        for (auto [next, end] = faces_at.equal_range(edge_of(v, k)); next != end; ++next)
          waiting.emplace(sizes[next->second], next->second);
    }
  }
  std::replace_if(
      heights.begin(), heights.end(), [](double x) { return std::isnan(x); }, 0);
  return heights;
}

} // namespace

Extrusion::Extrusion(NumberedMesh &mesh, std::vector<Face> boundary, bool is_periodic,
                     std::size_t share, std::size_t n_shares)
    : faces(std::move(boundary)), mesh(mesh), share(share), n_shares(n_shares) {
  rank_vertices(is_periodic);
}

void Extrusion::rank_vertices(bool is_periodic) {
  std::vector<double> heights =
      mesh.dim == 3 ? spread_heights(mesh, faces) : std::vector<double>(mesh.vertices.size());
  // Opposite sides must be cut alike.
  for (std::size_t v = 0; v < heights.size() && (is_periodic || mesh.dim == 2); ++v)
    heights[v] = (mesh.vertices[v] - mesh.vertices[0]).dot(Vec3(1, 1.0173, 1.0419));
  std::vector<std::uint32_t> order(heights.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](auto a, auto b) { return heights[a] < heights[b]; });
  ranks.resize(order.size());
  for (std::uint32_t k = 0; k < order.size(); ++k)
    ranks[order[k]] = k;
}

Triangle Extrusion::by_rank(Triangle vertices) const {
  std::sort(vertices.begin(), vertices.end(), [&](auto a, auto b) { return ranks[a] < ranks[b]; });
  return vertices;
}

std::vector<Mat3> Extrusion::prism(const Face &face, const Vec3 &offset) const {
  const Triangle below = by_rank(face.vertices);
  std::vector<Mat3> jacobians;
  for (const std::array<unsigned, 4> &corners : staircase(mesh.dim)) {
    Simplex cell{{}, mesh.dim};
    for (std::size_t i = 0; i < 4; ++i)
      cell.vertices[i] = mesh.vertices[below[corners[i] % 3]] + (corners[i] < 3 ? 0 : 1) * offset;
    jacobians.push_back(cell.jacobian());
  }
  return jacobians;
}

void Extrusion::extrude(unsigned side, const std::vector<Vec3> &offsets,
                        std::uint32_t region_offset) {
  constexpr std::size_t cells_in_a_row = 96; // that go to one share
  const unsigned n_layers = offsets.size();
  const auto first_other = std::stable_partition(
      faces.begin(), faces.end(), [&](const Face &face) { return face.side == side; });
  const std::vector<Face> base(faces.begin(), first_other);
  faces.erase(faces.begin(), first_other);

  std::map<std::uint32_t, std::uint32_t> with_rank;
  std::map<Edge, unsigned> n_faces;
  for (const Face &face : base)
    for (unsigned k = 0; k < 3; ++k) {
      with_rank[ranks[face.vertices[k]]] = face.vertices[k];
      if (k < mesh.dim)
        ++n_faces[rim_of(face.vertices, k, mesh.dim)];
    }
  std::vector<std::uint32_t> first_above(mesh.vertices.size());
  for (unsigned layer = 1; layer <= n_layers; ++layer)
    for (const auto &[rank, vertex] : with_rank) {
      first_above[vertex] = layer == 1 ? mesh.vertices.size() : first_above[vertex];
      ranks.push_back(mesh.vertices.size());
      mesh.vertices.emplace_back(Vec3(mesh.vertices[vertex] + offsets[layer - 1]));
    }
  const auto above = [&](std::uint32_t vertex, unsigned layer) -> std::uint32_t {
    return layer == 0 ? vertex : first_above[vertex] + (layer - 1) * with_rank.size();
  };

  for (std::size_t f = 0, n = faces.size(); f < n; ++f)
    for (unsigned k = 0; k < mesh.dim; ++k) {
      Face next = faces[f];
      auto [u, v] = rim_of(next.vertices, k, mesh.dim);
      if (const auto found = n_faces.find({u, v}); found == n_faces.end() || found->second != 1)
        continue;
      if (ranks[u] > ranks[v])
        std::swap(u, v);
      for (unsigned layer = 0; layer < n_layers; ++layer)
        for (const std::uint32_t middle : {above(v, layer), above(u, layer + 1)}) {
          if (u == v && middle == above(v, layer)) // an end gives one edge
            continue;
          next.vertices = {above(u, layer), middle, above(v, layer + 1)};
          faces.push_back(next);
        }
    }
  for (const Face &face : base) {
    const Triangle v = by_rank(face.vertices);
    for (unsigned layer = 0; layer < n_layers; ++layer)
      for (const std::array<unsigned, 4> &corners : staircase(mesh.dim)) {
        if (n_new_cells++ / cells_in_a_row % n_shares != share)
          continue;
        mesh.global_cells.push_back(n_new_cells - 1);
        VertexList &cell = mesh.cells.emplace_back();
        for (std::size_t i = 0; i < 4; ++i)
          cell[i] = above(v[corners[i] % 3], layer + corners[i] / 3);
        mesh.cell_regions.push_back(mesh.cell_regions[face.cell] + region_offset);
        mesh.cell_numbers.push_back(mesh.cell_numbers[face.cell]);
      }
    faces.push_back({{above(v[0], n_layers), above(v[1], n_layers), above(v[2], n_layers)},
                     face.cell,
                     face.region,
                     {}});
  }
}

void Extrusion::finish() {
  if (!mesh.bends.empty())
    mesh.bends.resize(mesh.cells.size());
  mesh.orient_cells();
  mesh.tagged_faces.clear();
  for (Face &face : faces) {
    std::sort(face.vertices.begin(), face.vertices.end());
    if (mesh.dim == 2)
      face.vertices = edge_as_face(face.vertices[0], face.vertices[2]);
    if (face.region)
      mesh.tagged_faces[face.vertices] = *face.region;
  }
}

} // namespace tetwave::internal
