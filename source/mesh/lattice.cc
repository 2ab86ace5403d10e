#include "mesh/lattice.h"

#include "base/errors.h"
#include "mesh/cutting.h"
#include "mesh/octree.h"

#include <numeric>
#include <unordered_map>

namespace tetwave::internal {

namespace {

using Place = Octree::Place;
using Cube = Octree::Cube;

class LatticeBuilder {
public:
  LatticeBuilder(const Layers &layers, const Octree &tree) : tree(tree) {
    static_cast<TetMesh &>(mesh) = layers.empty_mesh();
  }

  void fill(const Cube &cube) {
    for (unsigned face = 0; face < 6; ++face)
      if (mesh.dim == 3)
        fill_face(cube, face);
      else if (face / 2 != 1)
        fill_edge(cube, face);
  }

  MeshPiece mesh;

private:
  struct Vertex {
    std::uint32_t index;
    Place place;
  };

  /// From the corner of a cube, in half sides.
  Place to_centre() const { return {1, mesh.dim == 3 ? 1 : 0, 1}; }

  /// A vertex is among the 27 corners and middles of the leaf that it is in, which numbers it.
  Vertex vertex_at(const Place &place) {
    const Cube &cube = *tree.leaf_at(place.min(tree.far_corner() - 1));
    const Place halves = (place - cube.corner) / (cube.side / 2);
    const auto number = static_cast<std::uint32_t>(27 * (&cube - tree.cubes.data()) + halves[0] +
                                                   3 * halves[1] + 9 * halves[2]);
    const auto [entry, is_new] = indices.try_emplace(number, mesh.vertices.size());
    if (is_new) {
      // A place on an interface is taken as the top of the layer below.
      const bool is_on_top = cube.layer > 0 && place[2] == tree.origin(cube.layer)[2];
      mesh.vertices.push_back((halves == to_centre()).all()
                                  ? centre_point(cube)
                                  : tree.point(place, cube.layer - (is_on_top ? 1 : 0)));
      mesh.global_vertices.push_back(number);
    }
    return {entry->second, place};
  }

  /// Faces are numbered as the sides of the box.
  const Cube *beyond(const Cube &cube, unsigned face) const {
    Place place = cube.corner + cube.side / 2;
    place[face / 2] += (face % 2 == 0 ? -1 : 1) * (cube.side / 2 + 1);
    return tree.leaf_at(place);
  }

  static bool is_alike(const Cube &cube, const Cube *other) {
    return other != nullptr && other->side == cube.side && other->layer == cube.layer;
  }

  /// The pyramid on a face is flatter than the lattice's cells, and would set the step. So the
  /// centre moves away from it.
  Vec3 centre_point(const Cube &cube) const {
    constexpr double shift = 0.1; // of 0, 0.05, 0.1 and 0.15, this gives the longest step
    Eigen::Array3d shares = Eigen::Array3d::Constant(0.5);
    for (unsigned face = 0; face < (mesh.dim == 3 ? 6 : 2); ++face)
      if (const Cube *other = beyond(cube, face);
          !is_alike(cube, other) && (other == nullptr || other->side >= cube.side))
        shares[face / 2] += face % 2 == 0 ? shift : -shift;
    Vec3 centre = Vec3::Zero();
    for (unsigned k = 0; k < 8; ++k) {
      const Place corner(k & 1U, k >> 1U & 1U, k >> 2U);
      centre += (corner == 1).select(shares, 1 - shares).prod() *
                tree.point(cube.corner + cube.side * corner, cube.layer);
    }
    return centre;
  }

  Vertex centre_of(const Cube &cube) {
    return vertex_at(cube.corner + cube.side / 2 * to_centre());
  }

  /// Whether any of the four cubes around the middle of an edge is finer than this one.
  bool is_split_at(const Cube &cube, const Place &middle) const {
    const Place across = ((middle - cube.corner) != cube.side / 2).cast<std::int64_t>();
    for (unsigned k = 0; k < 8; ++k)
      if (const Place back(k & 1U, k >> 1U & 1U, k >> 2U); (back <= across).all())
        if (const Cube *other = tree.leaf_at(middle - back);
            other != nullptr && other->side < cube.side)
          return true;
    return false;
  }

  /// In turn around a face: its corners, and those middles of its edges that finer cubes have.
  std::vector<Vertex> rim_of(const Cube &cube, unsigned face) {
    const std::array along{(face / 2 + 1) % 3, (face / 2 + 2) % 3};
    std::vector<Vertex> rim;
    for (const auto &[i, j] :
         {std::pair{0, 0}, {1, 0}, {2, 0}, {2, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}}) {
      Place place = cube.corner;
      place[face / 2] += face % 2 * cube.side;
      place[along[0]] += i * cube.side / 2;
      place[along[1]] += j * cube.side / 2;
      if ((i != 1 && j != 1) || is_split_at(cube, place))
        rim.push_back(vertex_at(place));
    }
    return rim;
  }

  void add_cell(const Cube &cube, std::array<Vertex, 4> corners) {
    Mat3 edges;
    for (Index k = 0; k < 3; ++k)
      edges.col(k) = (corners[k + 1].place - corners[0].place).cast<double>();
    if (edges.determinant() < 0)
      std::swap(corners[2], corners[3]);
    mesh.cells.push_back({corners[0].index, corners[1].index, corners[2].index, corners[3].index});
    mesh.cell_regions.push_back(cube.layer);
  }

  void fill_face(const Cube &cube, unsigned face) {
    const Cube *other = beyond(cube, face);
    if (is_alike(cube, other) && face % 2 == 0)
      return;
    const std::vector<Vertex> rim = rim_of(cube, face);
    const Vertex centre = centre_of(cube);
    const auto add = [&](const Vertex &a, const Vertex &b, const Vertex &c) {
      add_cell(cube, {centre, a, b, c});
      mesh.marks.insert(mesh.marks.end(), {0, 0, 0, other == nullptr ? face + 1 : 0});
    };
    if (is_alike(cube, other) || rim.size() > 4) {
      Place middle = cube.corner + cube.side / 2;
      middle[face / 2] = rim[0].place[face / 2];
      const Vertex hub = is_alike(cube, other) ? centre_of(*other) : vertex_at(middle);
      for (std::size_t k = 0; k < rim.size(); ++k)
        add(hub, rim[k], rim[(k + 1) % rim.size()]);
      return;
    }
    // The diagonal is the one that a coarser neighbour has, to the middle of its face.
    const Place steps = (cube.corner - tree.origin(cube.layer)) / cube.side;
    const std::size_t first = (steps.sum() - steps[face / 2]) % 2;
    add(rim[first], rim[first + 1], rim[first + 2]);
    add(rim[first], rim[first + 2], rim[(first + 3) % 4]);
  }

  /// As fill_face(), in the plane.
  void fill_edge(const Cube &cube, unsigned face) {
    const Cube *other = beyond(cube, face);
    const bool is_joined = face < 2 && is_alike(cube, other);
    if (is_joined && face == 0)
      return;
    const auto on_edge = [&](std::int64_t halves) {
      Place place = cube.corner;
      place[face / 2] += face % 2 * cube.side;
      place[2 - face / 2] += halves * cube.side / 2;
      return vertex_at(place);
    };
    const Vertex centre = centre_of(cube);
    const auto add = [&](Vertex a, Vertex b) {
      const Place u = a.place - centre.place;
      const Place v = b.place - centre.place;
      if (u[0] * v[2] < u[2] * v[0])
        std::swap(a, b);
      mesh.cells.push_back({centre.index, a.index, b.index, b.index});
      mesh.cell_regions.push_back(cube.layer);
      const unsigned side = face < 2 ? face : face - 2;
      mesh.marks.insert(mesh.marks.end(), {0, 0, 0, other == nullptr ? side + 1 : 0});
    };
    const Vertex first = on_edge(0);
    const Vertex last = on_edge(2);
    if (!is_joined && (other == nullptr || other->side >= cube.side))
      return add(first, last);
    const Vertex hub = is_joined ? centre_of(*other) : on_edge(1);
    add(first, hub);
    add(hub, last);
  }

  const Octree &tree;
  /// By the vertices' numbers.
  std::unordered_map<std::uint32_t, std::uint32_t> indices;
};

} // namespace

MeshPiece lattice_piece(const Layers &layers, const CellSizes<3> &sizes, std::size_t share,
                        std::size_t n_shares) {
  require_positive("the deviation from surfaces", sizes.deviation);
  const Octree tree(layers, sizes);
  LatticeBuilder builder(layers, tree);
  const auto is_leaf = [](const Cube &cube) { return cube.first_child == 0; };
  const std::size_t n_leaves = std::count_if(tree.cubes.begin(), tree.cubes.end(), is_leaf);
  std::size_t n_passed = 0;
  for (const Cube &cube : tree.cubes)
    if (is_leaf(cube) && n_passed++ * n_shares / n_leaves == share)
      builder.fill(cube);
  MeshPiece mesh = std::move(builder.mesh);
  mesh.global_cells = first_numbers(mesh.cells.size());
  require_upright(mesh);
  mesh.cell_numbers.resize(mesh.cells.size());
  std::iota(mesh.cell_numbers.begin(), mesh.cell_numbers.end(), 1);
  if (tree.rough_point)
    mesh.warnings.push_back(
        {"rough-surface",
         fmt::format("Near ({:.6g}) a surface bends more sharply than flat faces "
                     "can follow, even on cells of "
                     "a quarter of the size, so waves meet it at the wrong place. "
                     "Smooth it, or take smaller cells.",
                     fmt::join(first_coordinates(*tree.rough_point, layers.dim), ", "))});
  return mesh;
}

TetMesh make_lattice(const Layers &layers, const CellSizes<3> &sizes) {
  if (layers.pinches())
    return cut_along_surfaces(make_lattice(layers.backbone(), backbone_sizes(layers, sizes)),
                              layers, sizes.deviation);
  MeshPiece mesh = lattice_piece(layers, sizes, 0, 1);
  mesh.tag_marked_faces();
  return std::move(static_cast<TetMesh &>(mesh));
}

} // namespace tetwave::internal
