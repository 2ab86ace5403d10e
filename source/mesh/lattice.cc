#include "mesh/lattice.h"

#include "base/errors.h"
#include "mesh/octree.h"

#include <boost/container_hash/hash.hpp>

#include <numeric>
#include <unordered_map>

namespace tetwave::internal {

namespace {

using Place = Octree::Place;
using Cube = Octree::Cube;

class LatticeBuilder {
public:
  LatticeBuilder(const Layers &layers, const Octree &tree)
      : mesh(layers.empty_mesh()), tree(tree), centres(tree.cubes.size()) {
    for (const Cube &cube : tree.cubes)
      for (unsigned k = 0; k < 8 && cube.first_child == 0; ++k)
        vertex_at(cube.corner + cube.side * Place(k & 1U, k >> 1U & 1U, k >> 2U), cube.layer);
    for (const Cube &cube : tree.cubes)
      if (cube.first_child == 0)
        add_centre(cube);
    for (const Cube &cube : tree.cubes)
      for (unsigned face = 0; face < 6 && cube.first_child == 0; ++face)
        fill_face(cube, face);
  }

  TetMesh mesh;

private:
  struct Vertex {
    std::uint32_t index;
    Place place;
  };

  Vertex vertex_at(const Place &place, unsigned layer) {
    const auto [entry, is_new] =
        indices.try_emplace({place[0], place[1], place[2]}, mesh.vertices.size());
    if (is_new)
      mesh.vertices.push_back(tree.point(place, layer));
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
  void add_centre(const Cube &cube) {
    constexpr double shift = 0.1; // of 0, 0.05, 0.1 and 0.15, this gives the longest step
    Eigen::Array3d shares = Eigen::Array3d::Constant(0.5);
    for (unsigned face = 0; face < 6; ++face)
      if (const Cube *other = beyond(cube, face);
          !is_alike(cube, other) && (other == nullptr || other->side >= cube.side))
        shares[face / 2] += face % 2 == 0 ? shift : -shift;
    Vec3 centre = Vec3::Zero();
    for (unsigned k = 0; k < 8; ++k) {
      const Place corner(k & 1U, k >> 1U & 1U, k >> 2U);
      centre += (corner == 1).select(shares, 1 - shares).prod() *
                tree.point(cube.corner + cube.side * corner, cube.layer);
    }
    centres[&cube - tree.cubes.data()] = mesh.vertices.size();
    mesh.vertices.push_back(centre);
  }

  Vertex centre_of(const Cube &cube) const {
    return {centres[&cube - tree.cubes.data()], cube.corner + cube.side / 2};
  }

  /// In turn around a face: its corners, and those middles of its edges that finer cubes have.
  std::vector<Vertex> rim_of(const Cube &cube, unsigned face) const {
    const std::array along{(face / 2 + 1) % 3, (face / 2 + 2) % 3};
    std::vector<Vertex> rim;
    for (const auto &[i, j] :
         {std::pair{0, 0}, {1, 0}, {2, 0}, {2, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}}) {
      Place place = cube.corner;
      place[face / 2] += face % 2 * cube.side;
      place[along[0]] += i * cube.side / 2;
      place[along[1]] += j * cube.side / 2;
      if (const auto found = indices.find({place[0], place[1], place[2]}); found != indices.end())
        rim.push_back({found->second, place});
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
    const auto add = [&](const Vertex &a, const Vertex &b, const Vertex &c) {
      add_cell(cube, {centre_of(cube), a, b, c});
      if (other == nullptr)
        mesh.tagged_faces[mesh.face(mesh.cells.size() - 1, 3)] = face;
    };
    if (is_alike(cube, other) || rim.size() > 4) {
      Place middle = cube.corner + cube.side / 2;
      middle[face / 2] = rim[0].place[face / 2];
      const Vertex hub = is_alike(cube, other) ? centre_of(*other) : vertex_at(middle, cube.layer);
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

  using Key = std::array<std::int64_t, 3>;
  const Octree &tree;
  std::unordered_map<Key, std::uint32_t, boost::hash<Key>> indices;
  /// By cube.
  std::vector<std::uint32_t> centres;
};

} // namespace

TetMesh make_lattice(const Layers &layers, const CellSizes<3> &sizes) {
  require_positive("the deviation from surfaces", sizes.deviation);
  const Octree tree(layers, sizes);
  TetMesh mesh = std::move(LatticeBuilder(layers, tree).mesh);
  require_upright(mesh);
  mesh.cell_numbers.resize(mesh.cells.size());
  std::iota(mesh.cell_numbers.begin(), mesh.cell_numbers.end(), 1);
  if (tree.rough_point)
    mesh.warnings.push_back(
        {"rough-surface", fmt::format("Near ({:.6g}) a surface bends more sharply than flat faces "
                                      "can follow, even on cells of "
                                      "a quarter of the size, so waves meet it at the wrong place. "
                                      "Smooth it, or take smaller cells.",
                                      fmt::join(to_coordinates(*tree.rough_point), ", "))});
  return mesh;
}

} // namespace tetwave::internal
