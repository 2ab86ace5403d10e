#include "mesh/cutting.h"

#include "base/errors.h"
#include "mesh/improve.h"
#include "mesh/lattice_layout.h"

#include <numeric>
#include <set>

namespace tetwave::internal {

namespace {

class SurfaceCutter {
public:
  /// No edge is split nearer to an end than the share `thinnest`.
  SurfaceCutter(TetMesh &mesh, const Layers &layers, double thinnest)
      : mesh(mesh), layers(layers), thinnest(thinnest), around(mesh.vertices.size()),
        holds(mesh.vertices.size()),
        spacings(mesh.vertices.size(), std::numeric_limits<double>::infinity()) {
    const std::vector<unsigned> starts = layers.backbone_starts();
    for (std::uint32_t c = 0; c < mesh.cells.size(); ++c) {
      const std::uint32_t region = mesh.cell_regions[c];
      for (unsigned k = 0; k <= mesh.dim; ++k) {
        const std::uint32_t v = mesh.cells[c][k];
        const Vec3 &x = mesh.vertices[v];
        for (const unsigned own : {starts[region], starts[region + 1]})
          if (around[v].empty() &&
              std::abs(x[layers.up()] - layers.height(own, x)) <= layers.hair())
            holds[v].insert(static_cast<int>(own));
        for (int side = 0; side < 2 * static_cast<int>(layers.up()); ++side)
          if (is_on_side(x, side))
            holds[v].insert(-1 - side);
        around[v].push_back(c);
        for (const std::uint32_t other : mesh.cells[c])
          if (other != v)
            spacings[v] = std::min(spacings[v], (mesh.vertices[other] - x).norm());
      }
      mesh.cell_regions[c] = starts[region];
    }
  }

  void cut(int number) {
    surface = number;
    signs.clear();
    for (std::uint32_t v = 0; v < mesh.vertices.size(); ++v)
      signs.push_back(sign_at(mesh.vertices[v], holds[v]));
    is_settled.assign(signs.size(), false);
    for (const bool may_round : {false, true})
      for (const Crossing &found : crossings())
        if (const std::optional<Crossing> own = crossing(found.near, found.far);
            own && !try_move(*own) && may_round && own->share < thinnest / 2)
          settle(own->near, own->point);
    // Long edges go first, which leaves the short diagonals.
    std::vector<Crossing> left = crossings();
    std::stable_sort(left.begin(), left.end(), [&](const Crossing &a, const Crossing &b) {
      return length_of(a) > length_of(b);
    });
    for (const Crossing &own : left)
      if (signs[own.near] != 0 || own.share >= thinnest / 2)
        split(own);
    for (std::uint32_t v = 0; v < signs.size(); ++v)
      if (signs[v] == 0)
        holds[v].insert(surface);
    for (std::uint32_t c = 0; c < mesh.cells.size(); ++c) {
      int sum = 0;
      for (const std::uint32_t v : mesh.cells[c])
        sum += signs[v];
      if ((sum != 0 ? sum : sign_at(mesh.cell(c).centre(), {})) > 0)
        mesh.cell_regions[c] = std::max<std::uint32_t>(mesh.cell_regions[c], surface);
    }
  }

  /// Cuts of cuts leave edges that are far shorter than either alone would. This joins their ends.
  void collapse_short_edges() {
    std::vector<bool> is_gone(mesh.cells.size());
    for (unsigned sweep = 0; sweep < 3; ++sweep)
      for (std::uint32_t c = 0; c < mesh.cells.size(); ++c)
        for (const auto &[i, j] : edge_vertices)
          if (const auto [a, b] = std::pair(mesh.cells[c][i], mesh.cells[c][j]);
              !is_gone[c] && a != b && !try_collapse(a, b, is_gone))
            try_collapse(b, a, is_gone);
    std::vector<std::uint32_t> numbers;
    std::uint32_t n_kept = 0;
    for (std::uint32_t v = 0; v < around.size(); ++v) {
      numbers.push_back(n_kept);
      if (around[v].empty())
        continue;
      mesh.vertices[n_kept] = mesh.vertices[v];
      std::swap(holds[n_kept++], holds[v]);
    }
    mesh.vertices.resize(n_kept);
    n_kept = 0;
    for (std::uint32_t c = 0; c < is_gone.size(); ++c)
      if (!is_gone[c]) {
        mesh.cell_regions[n_kept] = mesh.cell_regions[c];
        std::transform(mesh.cells[c].begin(), mesh.cells[c].end(), mesh.cells[n_kept++].begin(),
                       [&](std::uint32_t v) { return numbers[v]; });
      }
    mesh.cells.resize(n_kept);
    mesh.cell_regions.resize(n_kept);
  }

  void tag_sides() {
    mesh.tagged_faces.clear();
    const std::vector<std::uint32_t> other_side = mesh.pair_faces();
    for (std::uint32_t side = 0; side < other_side.size(); ++side) {
      if (other_side[side] != side || side % 4 < first_face(mesh.dim))
        continue;
      const Triangle face = mesh.face(side / 4, side % 4);
      const Holds common =
          common_holds(common_holds(holds[face[0]], holds[face[1]]), holds[face[2]]);
      const bool looks_up = mesh.cell(side / 4).area_vector(side % 4)[layers.up()] > 0;
      mesh.tagged_faces[face] = !common.empty() && *common.begin() < 0
                                    ? -1 - *common.begin()
                                    : 2 * layers.up() + (looks_up ? 1 : 0);
    }
  }

  /// The farthest that the mesh's surface is from the true one where it was rounded, and where.
  std::pair<double, Vec3> worst_rounding{0, Vec3::Zero()};

private:
  /// What a vertex must stay on: the numbers of surfaces, and -1 - s for side s of the box.
  using Holds = std::set<int>;

  struct Crossing {
    std::uint32_t near;
    std::uint32_t far;
    /// How far along the edge it lies, from the near end.
    double share;
    Vec3 point;
  };

  static Holds common_holds(const Holds &a, const Holds &b) {
    Holds both;
    std::set_intersection(a.begin(), a.end(), b.begin(), b.end(), std::inserter(both, both.end()));
    return both;
  }

  bool is_on_side(const Vec3 &x, int side) const {
    return std::abs(x[side / 2] - (side % 2 == 0 ? layers.lower : layers.upper)[side / 2]) <=
           layers.hair();
  }

  double length_of(const Crossing &edge) const {
    return (mesh.vertices[edge.near] - mesh.vertices[edge.far]).norm();
  }

  Vec3 on_its_surface(const Vec3 &x, const Holds &own) const {
    return own.empty() || *own.rbegin() < 0 ? x
                                            : layers.at_height(x, layers.height(*own.rbegin(), x));
  }

  /// 1 above the present surface, -1 below it, and 0 on it.
  int sign_at(const Vec3 &x, const Holds &own) const {
    const double over = on_its_surface(x, own)[layers.up()] - layers.height(surface, x);
    return std::abs(over) <= layers.hair() ? 0 : over > 0 ? 1 : -1;
  }

  /// Where an edge crosses the surface. If it runs along another one, that is where the two part.
  std::optional<Crossing> crossing(std::uint32_t a, std::uint32_t b) const {
    if (signs[a] == signs[b])
      return std::nullopt;
    if (signs[a] == 0)
      std::swap(a, b);
    const Holds common = common_holds(holds[a], holds[b]);
    if (signs[b] == 0 && (common.empty() || *common.rbegin() < 0 || is_settled[b]))
      return std::nullopt;
    const auto at = [&](double share) {
      return on_its_surface(mesh.vertices[a] + share * (mesh.vertices[b] - mesh.vertices[a]),
                            common);
    };
    double low = 0;
    double high = 1;
    for (unsigned k = 0; k < 40; ++k)
      (sign_at(at((low + high) / 2), {}) == signs[a] ? low : high) = (low + high) / 2;
    return high < 0.5 ? Crossing{a, b, high, at(high)} : Crossing{b, a, 1 - high, at(high)};
  }

  /// Those where two surfaces part come first, and then those nearest to a vertex.
  std::vector<Crossing> crossings() const {
    std::set<std::pair<std::uint32_t, std::uint32_t>> edges;
    for (const VertexList &cell : mesh.cells)
      for (const auto &[i, j] : edge_vertices)
        if (signs[cell[i]] != signs[cell[j]])
          edges.insert(std::minmax(cell[i], cell[j]));
    std::vector<Crossing> all;
    for (const auto &[a, b] : edges)
      if (const std::optional<Crossing> own = crossing(a, b))
        all.push_back(*own);
    const auto order = [&](const Crossing &own) {
      return std::pair{signs[own.near] * signs[own.far] != 0, own.share};
    };
    std::stable_sort(all.begin(), all.end(),
                     [&](const Crossing &a, const Crossing &b) { return order(a) < order(b); });
    return all;
  }

  double worst_stiffness(const std::vector<std::uint32_t> &cells) const {
    double worst = 0;
    for (const std::uint32_t c : cells)
      worst = std::max(worst, upright_stiffness(mesh.cell(c)));
    return worst;
  }

  /// Takes a vertex to lie on the surface, which truly passes through `point`.
  void settle(std::uint32_t v, const Vec3 &point) {
    signs[v] = 0;
    is_settled[v] = true;
    note_rounding(mesh.vertices[v], point);
  }

  void note_rounding(const Vec3 &x, const Vec3 &point) {
    const double off =
        std::min((x - point).norm(), std::abs(x[layers.up()] - layers.height(surface, x)));
    if (off > worst_rounding.first)
      worst_rounding = {off, x};
  }

  /// Moves the near end to the crossing, if that leaves better cells than a split would.
  bool try_move(const Crossing &edge) {
    const std::uint32_t v = edge.near;
    if (is_settled[v] || !std::includes(holds[edge.far].begin(), holds[edge.far].end(),
                                        holds[v].begin(), holds[v].end()))
      return false;
    const double allowed = worst_stiffness(around[v]) *
                           std::min(0.8 / (edge.share * edge.share), 0.5 / (thinnest * thinnest));
    const Vec3 before = std::exchange(mesh.vertices[v], edge.point);
    if (!(worst_stiffness(around[v]) < allowed)) {
      mesh.vertices[v] = before;
      return false;
    }
    settle(v, edge.point);
    return true;
  }

  /// Puts vertex `kept` in the place of `lost`, if they are near and that leaves better cells.
  bool try_collapse(std::uint32_t lost, std::uint32_t kept, std::vector<bool> &is_gone) {
    const double distance = (mesh.vertices[lost] - mesh.vertices[kept]).norm();
    const double share = distance / std::min(spacings[lost], spacings[kept]);
    if (share > 0.5)
      return false;
    for (const int own : holds[lost]) // only a cut surface may be rounded, and only by so much
      if (holds[kept].count(own) == 0 &&
          (share > thinnest ||
           std::count(layers.cut_surfaces.begin(), layers.cut_surfaces.end(), own) == 0))
        return false;
    std::vector<std::uint32_t> changed;
    std::vector<std::uint32_t> flattened;
    for (const std::uint32_t c : around[lost])
      (std::count(mesh.cells[c].begin(), mesh.cells[c].end(), kept) > 0 ? flattened : changed)
          .push_back(c);
    const double before = worst_stiffness(around[lost]);
    const Vec3 place = std::exchange(mesh.vertices[lost], mesh.vertices[kept]);
    const bool is_better = !changed.empty() && worst_stiffness(changed) < 0.8 * before;
    mesh.vertices[lost] = place;
    if (!is_better)
      return false;
    for (const std::uint32_t c : flattened) {
      is_gone[c] = true;
      for (const std::uint32_t v : mesh.cells[c])
        around[v].erase(std::remove(around[v].begin(), around[v].end(), c), around[v].end());
    }
    for (const std::uint32_t c : changed) {
      std::replace(mesh.cells[c].begin(), mesh.cells[c].end(), lost, kept);
      around[kept].push_back(c);
    }
    around[lost].clear();
    if (!std::includes(holds[kept].begin(), holds[kept].end(), holds[lost].begin(),
                       holds[lost].end()) &&
        distance > worst_rounding.first)
      worst_rounding = {distance, place};
    holds[kept].merge(holds[lost]);
    return true;
  }

  void split(const Crossing &edge) {
    const auto middle = static_cast<std::uint32_t>(mesh.vertices.size());
    const Vec3 straight =
        mesh.vertices[edge.near] +
        std::max(edge.share, thinnest) * (mesh.vertices[edge.far] - mesh.vertices[edge.near]);
    mesh.vertices.push_back(straight);
    holds.push_back(common_holds(holds[edge.near], holds[edge.far]));
    signs.push_back(0);
    spacings.push_back(std::min(spacings[edge.near], spacings[edge.far]));
    around.emplace_back();
    for (const std::uint32_t c : std::vector(around[edge.near])) {
      VertexList other = mesh.cells[c];
      if (std::find(other.begin(), other.end(), edge.far) == other.end())
        continue;
      std::replace(other.begin(), other.end(), edge.near, middle);
      std::replace(mesh.cells[c].begin(), mesh.cells[c].end(), edge.far, middle);
      around[edge.far].erase(std::find(around[edge.far].begin(), around[edge.far].end(), c));
      around[middle].push_back(c);
      for (unsigned k = 0; k <= mesh.dim; ++k)
        around[other[k]].push_back(mesh.cells.size());
      mesh.cells.push_back(other);
      mesh.cell_regions.push_back(mesh.cell_regions[c]);
    }
    const double allowed = 2 * worst_stiffness(around[middle]);
    mesh.vertices[middle] = on_its_surface(straight, holds[middle]);
    if (!(worst_stiffness(around[middle]) < allowed))
      mesh.vertices[middle] = straight;
    note_rounding(mesh.vertices[middle], edge.point);
  }

  TetMesh &mesh;
  const Layers &layers;
  const double thinnest;
  // The next five are by vertex.
  std::vector<std::vector<std::uint32_t>> around;
  std::vector<Holds> holds;
  /// The shortest edge there before any cut.
  std::vector<double> spacings;
  std::vector<int> signs;
  /// Whether it has been moved onto the present surface, or taken to lie there.
  std::vector<bool> is_settled;
  int surface = 0;
};

} // namespace

CellSizes<3> backbone_sizes(const Layers &layers, const CellSizes<3> &sizes) {
  CellSizes<3> plain = sizes;
  plain.at = [&layers, sizes, starts = layers.backbone_starts()](const Coordinates<3> &point,
                                                                 unsigned tag) {
    // A thin layer that passes between the samples of a cube must still be seen.
    constexpr double growth = 0.7;
    const Vec3 x = to_vec3(point);
    double least = std::numeric_limits<double>::infinity();
    for (unsigned layer = starts[tag - 1]; layer < starts[tag]; ++layer)
      if (const auto [low, high] = layers.bounds(layer, x); high - low > layers.hair()) {
        const double z =
            std::clamp(x[layers.up()], low + 1e-6 * (high - low), high - 1e-6 * (high - low));
        least = std::min(least, size_at(sizes, layers.at_height(x, z), layer) +
                                    (x[layers.up()] < low || x[layers.up()] > high
                                         ? growth * std::abs(z - x[layers.up()])
                                         : 0));
      }
    return least;
  };
  return plain;
}

TetMesh cut_along_surfaces(TetMesh mesh, const Layers &layers, double deviation) {
  SurfaceCutter cutter(mesh, layers, std::clamp(3 * deviation, 0.15, 0.3));
  for (const unsigned surface : layers.cut_surfaces)
    cutter.cut(static_cast<int>(surface));
  cutter.collapse_short_edges();
  mesh.cell_numbers.resize(mesh.cells.size());
  cutter.tag_sides();
  mesh.cell_tags = layers.empty_mesh().cell_tags;
  mesh.dim == 3 ? improve(mesh, false) : improve_triangles(mesh);
  std::iota(mesh.cell_numbers.begin(), mesh.cell_numbers.end(), 1);

  if (const auto [off, x] = cutter.worst_rounding; off > 1000 * layers.hair())
    mesh.notes.push_back(fmt::format("Where a layer pinches out, the cells follow its surfaces to "
                                     "within {:.2g}; the worst is near ({:.5g}).",
                                     off, fmt::join(first_coordinates(x, mesh.dim), ", ")));
  std::vector<double> volumes(layers.size());
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    volumes[mesh.cell_regions[c]] += mesh.cell(c).volume();
  for (unsigned layer = 0; layer < layers.size(); ++layer)
    if (const double share = volumes[layer] / (layers.base() * layers.mean_thicknesses[layer]);
        share < 0.7 || share > 1.4)
      mesh.warnings.push_back(
          {"thin-layer", fmt::format("The layer with tag {} is too small for these cells, which "
                                     "give it {:.0f}% of its volume. Take smaller cells there.",
                                     layers.tags[layer], 100 * share)});
  return mesh;
}

} // namespace tetwave::internal
