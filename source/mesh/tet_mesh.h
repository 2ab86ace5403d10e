#pragma once

#include "mesh/cell_map.h"

#include <tetwave/base/warning.h>

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace tetwave::internal {

constexpr std::size_t max_cells = 200'000'000;

using VertexList = std::array<std::uint32_t, 4>;
using Triangle = std::array<std::uint32_t, 3>;

/// An edge of triangles as a face: its ends in ascending order, with the last repeated.
inline Triangle edge_as_face(std::uint32_t a, std::uint32_t b) {
  return {std::min(a, b), std::max(a, b), std::max(a, b)};
}

/// The tags of the cells or of the faces of a mesh. A cell or face belongs to one region, which is
/// a set of tags; an untagged one has tag 0.
struct Tags {
  std::vector<std::vector<int>> of_region;
  std::map<int, std::string> names;
  /// The file names groups but puts nothing in them, so the tags are those of entities.
  bool groups_are_lost = false;

  /// Adds the region if it is new. Others may add regions or drop some, but not replace them.
  std::uint32_t region_of(std::vector<int> tags);

  /// The tags that a user means by a number or name; an InputError if there are none, or if that is
  /// in doubt. `number=2` and `name=2` say which of the two is meant. A TagIndex is quicker for
  /// many.
  std::vector<int> find(const std::string &number_or_name) const;

  /// Such as `2 ("rock")`.
  std::string describe(const std::vector<int> &tags) const;

  /// For region_of() alone: the first so many regions.
  std::map<std::vector<int>, std::uint32_t> index = {};
  std::size_t n_indexed = 0;
};

/// A whole mesh as plain arrays.
struct TetMesh {
  unsigned dim = 3;
  std::vector<Vec3> vertices;
  /// A triangle repeats its last vertex.
  std::vector<VertexList> cells;
  /// By cell, or empty if all are straight.
  std::vector<Bend> bends;
  std::vector<std::uint32_t> cell_regions;
  /// The numbers by which the user knows the cells.
  std::vector<std::uint64_t> cell_numbers;
  /// Regions by ascending vertices; interior faces may be among them.
  std::map<Triangle, std::uint32_t> tagged_faces;
  Tags cell_tags;
  Tags face_tags;
  /// What the user should be told of how the mesh was read.
  std::vector<std::string> notes;
  Warnings warnings;
  /// Made by the library, and so known to be in one piece.
  bool is_built_in = false;
  /// Whether the cells already have the order in which a run keeps them.
  bool is_ordered = false;

  Simplex cell(std::size_t index) const {
    const VertexList &v = cells[index];
    return {{vertices[v[0]], vertices[v[1]], vertices[v[2]], vertices[v[3]]}, dim};
  }

  bool is_curved(std::size_t index) const { return !bends.empty() && bends[index].size() > 0; }
  CellMap map(std::size_t index) const {
    return {cell(index), bends.empty() ? nullptr : &bends[index]};
  }

  Triangle face(std::size_t cell, unsigned face) const;

  /// Gives every cell a positive volume. A flat cell is an InputError. Returns how many it turned.
  std::size_t orient_cells();

  /// A tangled cell is an InputError, and one that is nearly so gets a warning.
  void examine_bends();

  /// For face f of cell c, entry 4 c + f is 4 c' + f' of its other side, or itself on the boundary.
  /// Cells that overlap at a face are an InputError.
  std::vector<std::uint32_t> pair_faces() const;
};

/// An InputError unless these are the two corners of a box.
void require_box(const Vec3 &lower, const Vec3 &upper, unsigned dim = 3);
/// Region s has the tag s + 1, and they are named "x min", "x max", ... "z max".
Tags box_side_tags(unsigned dim);
/// Gives those tags to the faces that lie in the sides of a box.
void tag_box_faces(TetMesh &mesh, const Vec3 &lower, const Vec3 &upper);

/// Bricks of six tetrahedra about their diagonals, or rectangles of two triangles, which have no
/// subdivisions along z. Cells have tag 1; the faces have those tags.
TetMesh make_box(const Vec3 &lower, const Vec3 &upper, const std::array<unsigned, 3> &subdivisions,
                 unsigned dim = 3);

/// The unit square of n^2 blocks, each cut in two by a line x + y = constant. Nothing has a tag.
TetMesh make_square(unsigned n);

inline bool share_a_tag(const std::vector<int> &a, const std::vector<int> &b) {
  return std::find_first_of(a.begin(), a.end(), b.begin(), b.end()) != a.end();
}

} // namespace tetwave::internal
