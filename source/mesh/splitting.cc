#include "mesh/splitting.h"

#include "fe/polynomials.h"

#include <unordered_map>

namespace tetwave::internal {

namespace {

/// Two vertices of a cell, which stand for the point half way between them.
using Between = std::array<unsigned, 2>;
using Part = std::array<Between, 4>;

Eigen::Vector4d coordinates_of(const Between &pair) {
  return (Eigen::Vector4d::Unit(pair[0]) + Eigen::Vector4d::Unit(pair[1])) / 2;
}

Vec3 point_of(const CellMap &cell, const Eigen::Vector4d &b) {
  return cell.point({b[0], b[1], b[2], b[3]});
}

std::vector<Part> parts_of(const Simplex &cell) {
  std::vector<Part> parts;
  for (unsigned k = 0; k < 4; ++k)
    parts.push_back({{{k, 0}, {k, 1}, {k, 2}, {k, 3}}});
  const auto diagonal = [&](const std::array<unsigned, 4> &v) {
    return (cell.vertices[v[0]] + cell.vertices[v[1]] - cell.vertices[v[2]] - cell.vertices[v[3]])
        .norm();
  };
  std::array<unsigned, 4> best{0, 1, 2, 3};
  for (const std::array<unsigned, 4> other : {std::array{0U, 2U, 3U, 1U}, {0U, 3U, 1U, 2U}})
    if (diagonal(other) < (1 - 1e-9) * diagonal(best))
      best = other;
  const auto [a, b, c, d] = best;
  const std::array<Between, 4> ring{{{a, c}, {a, d}, {b, d}, {b, c}}};
  for (unsigned k = 0; k < 4; ++k)
    parts.push_back({{{a, b}, {c, d}, ring[k], ring[(k + 1) % 4]}});
  return parts;
}

/// `corners` has the barycentric coordinates of the part's vertices as columns.
Bend bend_of_part(const CellMap &whole, Index n_coefficients, const Eigen::Matrix4d &corners,
                  const Simplex &part) {
  unsigned degree = 1;
  while (n_polynomials(degree) < n_coefficients)
    ++degree;
  Eigen::Matrix3Xd offsets(3, n_coefficients);
  Index column = 0;
  for (const Barycentric &point : lattice_of(degree, 3))
    offsets.col(column++) =
        point_of(whole, corners * Eigen::Vector4d(point.data())) - part.point(point);
  return interpolate_bend(offsets, 3);
}

} // namespace

TetMesh split_cells(const TetMesh &mesh) {
  TetMesh fine = mesh;
  fine.cells.clear();
  fine.bends.clear();
  fine.cell_regions.clear();
  fine.cell_numbers.clear();
  fine.tagged_faces.clear();
  std::unordered_map<std::uint64_t, std::uint32_t> middles;
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    const CellMap whole = mesh.map(cell);
    const auto vertex_at = [&](const Between &pair) {
      const auto [low, high] = std::minmax(mesh.cells[cell][pair[0]], mesh.cells[cell][pair[1]]);
      if (low == high)
        return low;
      const auto [entry, is_new] =
          middles.try_emplace(std::uint64_t{low} << 32U | high, fine.vertices.size());
      if (is_new)
        fine.vertices.push_back(point_of(whole, coordinates_of(pair)));
      return entry->second;
    };
    for (Part part : parts_of(whole.straight)) {
      Eigen::Matrix4d corners;
      for (Index k = 0; k < 4; ++k)
        corners.col(k) = coordinates_of(part[k]);
      if (corners.determinant() < 0) {
        std::swap(part[2], part[3]);
        corners.col(2).swap(corners.col(3));
      }
      const std::size_t index = fine.cells.size();
      fine.cells.push_back(
          {vertex_at(part[0]), vertex_at(part[1]), vertex_at(part[2]), vertex_at(part[3])});
      fine.cell_regions.push_back(mesh.cell_regions[cell]);
      fine.cell_numbers.push_back(mesh.cell_numbers[cell]);
      if (!mesh.bends.empty())
        fine.bends.push_back(whole.is_curved() ? bend_of_part(whole, mesh.bends[cell].cols(),
                                                              corners, fine.cell(index))
                                               : Bend());
      for (unsigned face = 0; face < 4; ++face)
        for (unsigned own = 0; own < 4; ++own)
          if (corners(vertex_opposite(face), face_vertices[own]).isZero(0))
            if (const auto tagged = mesh.tagged_faces.find(mesh.face(cell, face));
                tagged != mesh.tagged_faces.end())
              fine.tagged_faces[fine.face(index, own)] = tagged->second;
    }
  }
  return fine;
}

} // namespace tetwave::internal
