#include "mesh/tet_mesh.h"

#include "base/errors.h"
#include "mesh/tag_index.h"

#include <numeric>
#include <set>

namespace tetwave::internal {

std::uint32_t Tags::region_of(std::vector<int> tags) {
  std::sort(tags.begin(), tags.end());
  tags.erase(std::unique(tags.begin(), tags.end()), tags.end());
  if (tags.size() > 1)
    tags.erase(std::remove(tags.begin(), tags.end(), 0), tags.end());
  if (tags.empty())
    tags = {0};
  if (n_indexed > of_region.size()) {
    index.clear();
    n_indexed = 0;
  }
  for (; n_indexed < of_region.size(); ++n_indexed)
    index.emplace(of_region[n_indexed], n_indexed);
  if (const auto found = index.find(tags); found != index.end())
    return found->second;
  constexpr std::size_t max_regions = 50'000;
  if (of_region.size() == max_regions)
    reject("the mesh has more than the limit of {} different tags", max_regions);
  of_region.push_back(tags);
  return of_region.size() - 1;
}

std::vector<int> Tags::find(const std::string &number_or_name) const {
  return TagIndex(*this).find(number_or_name);
}

std::string Tags::describe(const std::vector<int> &tags) const {
  constexpr std::size_t most = 12;
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < std::min(tags.size(), most); ++i)
    parts.push_back(names.count(tags[i]) > 0
                        ? fmt::format("{} (\"{}\")", tags[i], names.at(tags[i]))
                        : std::to_string(tags[i]));
  return parts.empty()
             ? "none"
             : fmt::format("{}{}", fmt::join(parts, ", "), tags.size() > most ? ", ..." : "");
}

Triangle TetMesh::face(std::size_t cell, unsigned face) const {
  const auto &[a, b, c] = face_vertices[face];
  const auto [low, high] = std::minmax(cells[cell][a], cells[cell][b]);
  const std::uint32_t third = dim == 2 && c == 3 ? high : cells[cell][c];
  return {std::min(low, third), std::clamp(third, low, high), std::max(high, third)};
}

std::size_t TetMesh::orient_cells() {
  std::size_t n_turned = 0;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    const Simplex shape = cell(c);
    if (shape.is_flat())
      reject("cell {} near ({:g}) is flat: it has no volume", cell_numbers[c],
             fmt::join(first_coordinates(shape.centre(), dim), ", "));
    if (shape.signed_volume() < 0) {
      std::swap(cells[c][dim == 3 ? 2 : 0], cells[c][dim == 3 ? 3 : 1]);
      ++n_turned;
    }
  }
  return n_turned;
}

void TetMesh::examine_bends() {
  std::pair<double, std::size_t> worst{1, 0};
  for (std::size_t c = 0; c < bends.size(); ++c)
    worst = std::min(worst, {map(c).evenness(), c});
  if (worst.first >= 0.05)
    return;
  const std::string name =
      fmt::format("{} near ({:g})", cell_numbers[worst.second],
                  fmt::join(first_coordinates(cell(worst.second).centre(), dim), ", "));
  constexpr const char *remedy =
      "Refine the mesh there; Gmsh can also mend its own with -optimize_ho";
  if (worst.first == 0)
    reject("cell {} is tangled: its curved edges turn part of it inside out. {}", name, remedy);
  warnings.push_back(
      {"distorted-cell", fmt::format("Cell {} is so curved that one part of it is squeezed {:.0f} "
                                     "times more than another, which shortens the step. {}.",
                                     name, 1 / worst.first, remedy)});
}

std::vector<std::uint32_t> TetMesh::pair_faces() const {
  // By their first vertex, and then each vertex's few by the rest.
  std::vector<std::uint32_t> ends(vertices.size() + 1);
  for (std::uint32_t i = 0; i < 4 * cells.size(); ++i)
    ++ends[face(i / 4, i % 4)[0] + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::pair<Triangle, std::uint32_t>> sorted(4 * cells.size());
  for (std::uint32_t i = 0; i < sorted.size(); ++i) {
    const Triangle own = face(i / 4, i % 4);
    sorted[ends[own[0]]++] = {own, i};
  }
  for (std::size_t v = 0; v < vertices.size(); ++v)
    std::sort(sorted.begin() + (v == 0 ? 0 : ends[v - 1]), sorted.begin() + ends[v]);
  std::vector<std::uint32_t> other(sorted.size());
  std::iota(other.begin(), other.end(), 0);
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i].first != sorted[i - 1].first)
      continue;
    const std::uint32_t a = sorted[i - 1].second;
    const std::uint32_t b = sorted[i].second;
    if (other[a] != a || cell(a / 4).area_vector(a % 4).dot(cell(b / 4).area_vector(b % 4)) > 0)
      reject("cells {} and {} overlap: they lie on the same side of a common face{}",
             cell_numbers[a / 4], cell_numbers[b / 4],
             bends.empty() ? "" : ", as judged by their corners; refine the mesh there");
    std::swap(other[a], other[b]);
  }
  return other;
}

void tag_box_faces(TetMesh &mesh, const Vec3 &lower, const Vec3 &upper) {
  mesh.face_tags = box_side_tags(mesh.dim);
  for (unsigned side = 0; side < 2 * mesh.dim; ++side) {
    const auto is_on_side = [&](std::uint32_t vertex) {
      return mesh.vertices[vertex][side / 2] == (side % 2 == 0 ? lower : upper)[side / 2];
    };
    for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
      const VertexList &v = mesh.cells[c];
      if (std::count_if(v.begin(), v.begin() + mesh.dim + 1, is_on_side) == mesh.dim)
        mesh.tagged_faces[mesh.face(
            c, 3 - (std::find_if_not(v.begin(), v.end(), is_on_side) - v.begin()))] = side;
    }
  }
}

void require_box(const Vec3 &lower, const Vec3 &upper, unsigned dim) {
  if (!(Vec3(upper - lower + (3 - dim) * Vec3::UnitZ()).minCoeff() > 0) ||
      !(lower.norm() + upper.norm() < 1e30))
    reject("Box: each coordinate of the second corner must exceed that of the first, and be below "
           "1e30");
}

Tags box_side_tags(unsigned dim) {
  Tags tags;
  for (int side = 0; side < 2 * static_cast<int>(dim); ++side) {
    tags.names[side + 1] = fmt::format("{} {}", "xyz"[side / 2], side % 2 == 0 ? "min" : "max");
    tags.region_of({side + 1});
  }
  return tags;
}

TetMesh make_box(const Vec3 &lower, const Vec3 &upper, const std::array<unsigned, 3> &subdivisions,
                 unsigned dim) {
  const auto &[nx, ny, nz] = subdivisions;
  const double n_cells = 1.0 * simplices_in_cube(dim) * nx * ny * (dim == 3 ? nz : 1);
  if (n_cells == 0 || n_cells > max_cells)
    reject("Subdivisions {} give {:g} cells; the limits are {} and {}",
           fmt::join(subdivisions.begin(), subdivisions.begin() + dim, ", "), n_cells,
           simplices_in_cube(dim), max_cells);
  require_box(lower, upper, dim);

  TetMesh mesh;
  mesh.dim = dim;
  const std::array<std::uint32_t, 3> strides{1, nx + 1, (nx + 1) * (ny + 1)};
  for (std::uint32_t v = 0; v < strides[2] * (nz + 1); ++v) {
    Vec3 &x = mesh.vertices.emplace_back();
    bool starts_brick = true;
    for (unsigned d = 0; d < 3; ++d) {
      const unsigned i = v / strides[d] % (subdivisions[d] + 1);
      x[d] =
          i == subdivisions[d] ? upper[d] : lower[d] + (upper[d] - lower[d]) * i / subdivisions[d];
      starts_brick = starts_brick && (i < subdivisions[d] || d == dim);
    }
    if (!starts_brick)
      continue;
    std::array<std::uint32_t, 3> path{strides[0], strides[1], dim == 3 ? strides[2] : 0};
    do
      mesh.cells.push_back(
          {v, v + path[0], v + path[0] + path[1], v + path[0] + path[1] + path[2]});
    while (std::next_permutation(path.begin(), path.begin() + dim));
  }
  mesh.cell_regions.assign(mesh.cells.size(), mesh.cell_tags.region_of({1}));
  mesh.cell_numbers.resize(mesh.cells.size());
  std::iota(mesh.cell_numbers.begin(), mesh.cell_numbers.end(), 1);
  mesh.is_built_in = true;
  mesh.orient_cells();
  tag_box_faces(mesh, lower, upper);
  return mesh;
}

TetMesh make_square(unsigned n) {
  TetMesh mesh;
  mesh.dim = 2;
  for (std::uint32_t y = 0, v = 0; y <= n; ++y)
    for (std::uint32_t x = 0; x <= n; ++x, ++v) {
      mesh.vertices.emplace_back(1.0 * x / n, 1.0 * y / n, 0);
      if (const std::uint32_t above = v + n + 1; x < n && y < n)
        mesh.cells.insert(mesh.cells.end(),
                          {{v, v + 1, above, above}, {v + 1, above + 1, above, above}});
    }
  mesh.cell_numbers.resize(mesh.cells.size());
  std::iota(mesh.cell_numbers.begin(), mesh.cell_numbers.end(), 1);
  return mesh;
}

} // namespace tetwave::internal
