#include "mesh/splitting.h"

#include "fe/tabulation.h"

#include <boost/container_hash/hash.hpp>

#include <unordered_map>

namespace tetwave::internal {

namespace {

/// The barycentric coordinates of a part's vertices (columns), times the number of pieces of an
/// edge.
using Part = Eigen::Matrix4i;

Vec3 point_of(const CellMap &cell, const Eigen::Vector4d &b) {
  return cell.point({b[0], b[1], b[2], b[3]});
}

/// They are the paths along the edges of unit cubes that stay where n >= x >= y >= z >= 0. Their
/// inner edges are parallel to the line from the middle of edge 0-2 to that of edge 1-3.
std::vector<Part> reference_parts(int n, unsigned dim) {
  std::vector<Part> parts;
  for (int cube = 0; cube < n * n * (dim == 3 ? n : 1); ++cube) {
    std::array axes{0, 1, 2};
    do {
      Eigen::Vector3i x(cube % n, cube / n % n, cube / (n * n));
      Part part;
      for (int k = 0; k < 4; ++k) {
        part.col(k) << n - x[0], x[0] - x[1], x[1] - x[2], x[2];
        x[axes[k % 3]] += k < static_cast<int>(dim) ? 1 : 0;
      }
      if (part.minCoeff() >= 0)
        parts.push_back(part);
    } while (std::next_permutation(axes.begin(), axes.begin() + dim));
  }
  return parts;
}

/// The order of a cell's vertices that makes those inner edges shortest.
std::array<int, 4> best_order(const Simplex &cell) {
  const auto diagonal = [&](const std::array<int, 4> &v) {
    return (cell.vertices[v[0]] + cell.vertices[v[2]] - cell.vertices[v[1]] - cell.vertices[v[3]])
        .norm();
  };
  std::array best{0, 1, 2, 3};
  for (const std::array<int, 4> other : {std::array{0, 2, 1, 3}, {0, 1, 3, 2}})
    if (cell.dim == 3 && diagonal(other) < (1 - 1e-9) * diagonal(best))
      best = other;
  return best;
}

/// `corners` has the barycentric coordinates of the part's vertices as columns.
Bend bend_of_part(const CellMap &whole, Index n_coefficients, const Eigen::Matrix4d &corners,
                  const Simplex &part) {
  unsigned degree = 1;
  while (n_polynomials(degree, part.dim) < n_coefficients)
    ++degree;
  Eigen::Matrix3Xd offsets(3, n_coefficients);
  Index column = 0;
  for (const Barycentric &point : lattice_of(degree, part.dim))
    offsets.col(column++) =
        point_of(whole, corners * Eigen::Vector4d(point.data())) - part.point(point);
  return interpolate_bend(offsets, part.dim);
}

} // namespace

TetMesh split_cells(const TetMesh &mesh, unsigned n) {
  TetMesh fine = mesh;
  fine.cells.clear();
  fine.bends.clear();
  fine.cell_regions.clear();
  fine.cell_numbers.clear();
  fine.tagged_faces.clear();
  const std::vector<Part> parts = reference_parts(static_cast<int>(n), mesh.dim);
  // A new vertex is known by the old ones around it, each with its weight.
  using Key = std::array<std::pair<std::uint32_t, int>, 4>;
  std::unordered_map<Key, std::uint32_t, boost::hash<Key>> known;
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    const CellMap whole = mesh.map(cell);
    const auto vertex_at = [&](const Eigen::Vector4i &weights) {
      Key key{};
      for (int k = 0; k < 4; ++k) {
        if (weights[k] == static_cast<int>(n))
          return mesh.cells[cell][k];
        key[k] = {weights[k] > 0 ? mesh.cells[cell][k] : 0, weights[k]};
      }
      std::stable_sort(key.begin(), key.end());
      const auto [entry, is_new] = known.try_emplace(key, fine.vertices.size());
      if (is_new)
        fine.vertices.push_back(point_of(whole, weights.cast<double>() / n));
      return entry->second;
    };
    const std::array<int, 4> order = best_order(whole.straight);
    for (const Part &reference : parts) {
      Part part;
      part(order, Eigen::all) = reference;
      if (mesh.dim == 3 && part.cast<double>().determinant() < 0)
        part.col(2).swap(part.col(3));
      if (mesh.dim == 2 && part.topLeftCorner<3, 3>().cast<double>().determinant() < 0)
        part.col(0).swap(part.col(1));
      const Eigen::Matrix4d corners = part.cast<double>() / n;
      const std::size_t index = fine.cells.size();
      fine.cells.push_back({vertex_at(part.col(0)), vertex_at(part.col(1)), vertex_at(part.col(2)),
                            vertex_at(part.col(3))});
      fine.cell_regions.push_back(mesh.cell_regions[cell]);
      fine.cell_numbers.push_back(mesh.cell_numbers[cell]);
      if (!mesh.bends.empty())
        fine.bends.push_back(whole.is_curved() ? bend_of_part(whole, mesh.bends[cell].cols(),
                                                              corners, fine.cell(index))
                                               : Bend());
      for (unsigned face = first_face(mesh.dim); face < 4; ++face)
        for (unsigned own = first_face(mesh.dim); own < 4; ++own)
          if (corners(vertex_opposite(face), face_vertices[own]).leftCols(mesh.dim).isZero(0))
            if (const auto tagged = mesh.tagged_faces.find(mesh.face(cell, face));
                tagged != mesh.tagged_faces.end())
              fine.tagged_faces[fine.face(index, own)] = tagged->second;
    }
  }
  return fine;
}

} // namespace tetwave::internal
