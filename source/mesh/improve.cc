#include "mesh/improve.h"

#include "base/errors.h"
#include "mesh/cell_order.h"
#include "mesh/freedoms.h"

#include <utility>

namespace tetwave::internal {

namespace {

using Indices = std::vector<std::uint32_t>;
constexpr double infinite = std::numeric_limits<double>::infinity();

/// Infinite for a cell that is inside out.
double stiffness(const Vec3 &a, const Vec3 &b, const Vec3 &c, const Vec3 &d) {
  const std::array normals{Vec3((c - a).cross(d - a)), Vec3((d - a).cross(b - a)),
                           Vec3((b - a).cross(c - a))};
  const double determinant = normals[0].dot(b - a);
  return determinant > 0
             ? (normals[0].squaredNorm() + normals[1].squaredNorm() + normals[2].squaredNorm() +
                (normals[0] + normals[1] + normals[2]).squaredNorm()) /
                   (determinant * determinant)
             : infinite;
}

/// The same cell, with the same orientation, but one vertex first.
VertexList beginning_with(const VertexList &cell, std::uint32_t vertex) {
  const unsigned k = std::find(cell.begin(), cell.end(), vertex) - cell.begin();
  return {cell[k], cell[k ^ 1U], cell[k ^ 2U], cell[k ^ 3U]};
}

bool has_vertex(const VertexList &cell, std::uint32_t vertex) {
  return std::find(cell.begin(), cell.end(), vertex) != cell.end();
}

class Improver {
public:
  Improver(TetMesh &mesh, bool slides)
      : mesh(mesh), freedoms(surface_freedoms(mesh)), around(mesh.vertices.size()),
        is_on_surface(mesh.vertices.size()), has_changed(mesh.vertices.size(), true) {
    for (auto &[vertex, freedom] : freedoms) {
      is_on_surface[vertex] = true;
      freedom *= slides ? 1 : 0;
    }
    for (std::uint32_t corner = 0; corner < 4 * mesh.cells.size(); ++corner)
      around[mesh.cells[corner / 4][corner % 4]].push_back(corner / 4);
    unit = stiffness_of(mesh.cells[0]);
    for (const VertexList &cell : mesh.cells)
      stiffnesses.push_back(stiffness_of(cell));
  }

  /// Works on the stiffest cells of each region, and if asked on all of a poor shape. Returns
  /// whether there was any at which something had changed.
  bool sweep(bool for_shapes) {
    constexpr double near_the_worst = 0.88;
    constexpr double poor_shape = 2.2; // 1.44 for the regular tetrahedron
    std::vector<double> worst(mesh.cell_tags.of_region.size());
    for (std::size_t c = 0; c < stiffnesses.size(); ++c)
      worst[mesh.cell_regions[c]] = std::max(worst[mesh.cell_regions[c]], stiffnesses[c]);
    const std::vector<bool> had_changed =
        std::exchange(has_changed, std::vector<bool>(has_changed.size()));
    std::vector<bool> is_wanted(around.size());
    for (std::uint32_t c = 0, n = stiffnesses.size(); c < n; ++c) {
      const VertexList cell = mesh.cells[c];
      if (stiffnesses[c] < near_the_worst * worst[mesh.cell_regions[c]] &&
          !(for_shapes && stiffnesses[c] > 0 &&
            std::pow(stiffnesses[c] / poor_shape, 3) * std::pow(mesh.cell(c).volume(), 2) > 1))
        continue;
      if (std::any_of(cell.begin(), cell.end(), [&](auto vertex) { return had_changed[vertex]; }))
        flip_near(c);
      for (const std::uint32_t vertex : cell)
        is_wanted[vertex] = true;
    }
    for (std::uint32_t vertex = 0; vertex < around.size(); ++vertex)
      if (is_wanted[vertex] && (had_changed[vertex] || has_changed[vertex]))
        move(vertex);
      else if (!is_wanted[vertex] && had_changed[vertex])
        has_changed[vertex] = true; // for when its turn comes
    return std::exchange(n_changes, 0) > 0;
  }

  void drop_removed_cells() {
    Indices kept;
    for (std::uint32_t c = 0; c < stiffnesses.size(); ++c)
      if (stiffnesses[c] > 0)
        kept.push_back(c);
    mesh.cells = select(mesh.cells, kept);
    mesh.cell_regions = select(mesh.cell_regions, kept);
    mesh.cell_numbers = select(mesh.cell_numbers, kept);
  }

private:
  static constexpr unsigned power = 16;

  double stiffness_of(const VertexList &cell) const {
    const std::vector<Vec3> &x = mesh.vertices;
    return stiffness(x[cell[0]], x[cell[1]], x[cell[2]], x[cell[3]]);
  }

  double cost(double of_cell) const {
    double value = of_cell / unit;
    for (unsigned k = 1; k < power; k *= 2)
      value *= value;
    return value;
  }

  double cost(const Indices &cells) const {
    double sum = 0;
    for (const std::uint32_t c : cells)
      sum += cost(stiffnesses[c]);
    return sum;
  }

  void update(std::uint32_t c) {
    ++n_changes;
    stiffnesses[c] = stiffness_of(mesh.cells[c]);
    for (const std::uint32_t vertex : mesh.cells[c])
      has_changed[vertex] = true;
  }

  /// One step of Newton's method, with the convex parts of the second derivative.
  void move(std::uint32_t vertex) {
    const Mat3 freedom = is_on_surface[vertex] ? freedoms.at(vertex) : Mat3::Identity();
    if (freedom.isZero(0))
      return;
    Vec3 &x = mesh.vertices[vertex];
    Vec3 gradient = Vec3::Zero();
    Mat3 curvature = Mat3::Zero();
    for (const std::uint32_t c : around[vertex]) {
      const VertexList cell = beginning_with(mesh.cells[c], vertex);
      const std::array base{mesh.vertices[cell[1]], mesh.vertices[cell[2]], mesh.vertices[cell[3]]};
      const Vec3 normal = (base[1] - base[0]).cross(base[2] - base[0]);
      const double determinant = normal.dot(base[0] - x);
      const double areas = stiffnesses[c] * determinant * determinant;
      Vec3 slope = 2 * normal / determinant; // of the logarithm of the stiffness
      double edges = 0;
      for (unsigned k = 0; k < 3; ++k) {
        const Vec3 edge = base[(k + 1) % 3] - base[k];
        slope += 2 * edge.cross(x - base[k]).cross(edge) / areas;
        edges += edge.squaredNorm();
      }
      const double weight = cost(stiffnesses[c]);
      gradient += weight * slope;
      curvature += weight * (power * slope * slope.transpose() +
                             2 * normal * normal.transpose() / (determinant * determinant) +
                             edges / areas * Mat3::Identity());
    }
    const double before = cost(around[vertex]);
    const Vec3 start = x;
    const Mat3 within =
        freedom * curvature * freedom + curvature.trace() * (Mat3::Identity() - freedom);
    const Vec3 step =
        -freedom * (within / within.trace()).inverse() * freedom * (gradient / within.trace());
    Vec3 best = start;
    double least = 0.98 * before;
    // Newton's steps are short on a high power.
    for (const double length : {1.0, 2.0, 4.0, 8.0}) {
      x = start + length * step;
      double sum = 0;
      for (const std::uint32_t c : around[vertex])
        sum += cost(stiffness_of(mesh.cells[c]));
      if (!(sum < least))
        break;
      std::tie(best, least) = std::pair{x, sum};
    }
    x = best;
    for (std::size_t k = 0; k < around[vertex].size() && best != start; ++k)
      update(around[vertex][k]);
  }

  bool is_tagged(Triangle face) const {
    std::sort(face.begin(), face.end());
    return is_on_surface[face[0]] && is_on_surface[face[1]] && is_on_surface[face[2]] &&
           mesh.tagged_faces.count(face) > 0;
  }

  void replace(const Indices &old_cells, const std::vector<VertexList> &new_cells) {
    for (const std::uint32_t c : old_cells) {
      stiffnesses[c] = 0;
      for (const std::uint32_t vertex : mesh.cells[c])
        around[vertex].erase(std::find(around[vertex].begin(), around[vertex].end(), c));
    }
    for (std::size_t k = 0; k < new_cells.size(); ++k) {
      const std::uint32_t c = k < old_cells.size() ? old_cells[k] : mesh.cells.size();
      if (k >= old_cells.size()) {
        mesh.cells.emplace_back();
        mesh.cell_regions.push_back(mesh.cell_regions[old_cells[0]]);
        mesh.cell_numbers.push_back(mesh.cell_numbers[old_cells[0]]);
        stiffnesses.push_back(0);
      }
      mesh.cells[c] = new_cells[k];
      for (const std::uint32_t vertex : new_cells[k])
        around[vertex].push_back(c);
      update(c);
    }
  }

  /// Two cells become three about a new edge.
  bool remove_face(std::uint32_t c, std::uint32_t apex) {
    const auto [top, p, q, r] = beginning_with(mesh.cells[c], apex);
    for (const std::uint32_t other : around[p]) {
      const VertexList &cell = mesh.cells[other];
      if (other == c || !has_vertex(cell, q) || !has_vertex(cell, r) ||
          mesh.cell_regions[other] != mesh.cell_regions[c])
        continue;
      const std::uint32_t bottom = cell[0] ^ cell[1] ^ cell[2] ^ cell[3] ^ p ^ q ^ r;
      const std::vector<VertexList> cells{
          {top, bottom, p, q}, {top, bottom, q, r}, {top, bottom, r, p}};
      double sum = 0;
      for (const VertexList &each : cells)
        sum += cost(stiffness_of(each));
      if (!(sum < 0.9 * cost({c, other})) || is_tagged({p, q, r}))
        return false;
      replace({c, other}, cells);
      return true;
    }
    return false;
  }

  /// The vertices around an edge in turn, and its `cells`. Empty if the edge must stay.
  Indices ring_of(std::uint32_t a, std::uint32_t b, Indices &cells) const {
    std::map<std::uint32_t, std::uint32_t> next;
    for (const std::uint32_t c : around[a])
      if (has_vertex(mesh.cells[c], b)) {
        VertexList cell = beginning_with(mesh.cells[c], a);
        std::rotate(cell.begin() + 1, std::find(cell.begin(), cell.end(), b), cell.end());
        next[cell[2]] = cell[3];
        cells.push_back(c);
        if (mesh.cell_regions[c] != mesh.cell_regions[cells[0]] || is_tagged({a, b, cell[2]}))
          return {};
      }
    Indices ring{next.begin()->first};
    while (ring.size() <= cells.size() && next.count(ring.back()) > 0)
      ring.push_back(next[ring.back()]);
    if (ring.size() <= cells.size() || ring.back() != ring.front() ||
        std::count(ring.begin(), ring.end(), ring[0]) != 2)
      return {};
    ring.pop_back();
    return ring;
  }

  /// The ring around the edge is cut into the best triangles, each with a cell on either side.
  bool remove_edge(std::uint32_t a, std::uint32_t b) {
    constexpr std::size_t most = 7;
    Indices cells;
    const Indices ring = ring_of(a, b, cells);
    const std::size_t n = ring.size();
    if (n < 3 || n > most)
      return false;
    const auto pair_on = [&](std::size_t i, std::size_t k, std::size_t j) {
      return std::array<VertexList, 2>{
          {{a, ring[i], ring[k], ring[j]}, {b, ring[i], ring[j], ring[k]}}};
    };
    const double limit = 0.9 * cost(cells);
    // For the part of the ring from i to j: the least cost, and the third corner on its chord.
    std::array<std::array<std::pair<double, std::size_t>, most>, most> best{};
    for (std::size_t i = n - 2; i-- > 0;)
      for (std::size_t j = i + 2; j < n; ++j) {
        best[i][j] = {limit, 0};
        for (std::size_t k = i + 1; k < j; ++k) {
          double sum = best[i][k].first + best[k][j].first;
          for (const VertexList &cell : pair_on(i, k, j))
            sum += sum < best[i][j].first ? cost(stiffness_of(cell)) : 0;
          if (sum < best[i][j].first)
            best[i][j] = {sum, k};
        }
      }
    if (!(best[0][n - 1].first < limit))
      return false;
    std::vector<VertexList> new_cells;
    for (std::vector<std::pair<std::size_t, std::size_t>> chords{{0, n - 1}}; !chords.empty();) {
      const auto [i, j] = chords.back();
      chords.pop_back();
      if (j - i < 2)
        continue;
      const std::size_t k = best[i][j].second;
      for (const VertexList &cell : pair_on(i, k, j))
        new_cells.push_back(cell);
      chords.insert(chords.end(), {{i, k}, {k, j}});
    }
    replace(cells, new_cells);
    return true;
  }

  void flip_near(std::uint32_t c) {
    const VertexList cell = mesh.cells[c];
    for (const auto &[a, b] : edge_vertices)
      if (remove_edge(cell[a], cell[b]))
        return;
    for (const std::uint32_t vertex : cell)
      if (remove_face(c, vertex))
        return;
  }

  TetMesh &mesh;
  std::map<std::uint32_t, Mat3> freedoms;
  /// By vertex, its cells.
  std::vector<Indices> around;
  std::vector<bool> is_on_surface;
  /// Whether a cell at the vertex has changed since it was last looked at.
  std::vector<bool> has_changed;
  /// By cell; 0 for one that was removed.
  std::vector<double> stiffnesses;
  double unit = 1;
  std::size_t n_changes = 0;
};

} // namespace

void improve(TetMesh &mesh, bool slides) {
  if (mesh.dim == 2)
    reject("only tetrahedra can be improved, not triangles");
  constexpr unsigned for_shapes = 3;
  constexpr unsigned max_sweeps = 150;
  order_along_curve(mesh);
  Improver improver(mesh, slides);
  for (unsigned k = 0; k < max_sweeps && improver.sweep(k < for_shapes); ++k)
    continue;
  improver.drop_removed_cells();
}

} // namespace tetwave::internal
