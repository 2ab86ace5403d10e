#include "mesh/freedoms.h"

#include <Eigen/Eigenvalues>

namespace tetwave::internal {

std::map<std::uint32_t, Mat3> surface_freedoms(const TetMesh &mesh) {
  // The regions on either side of a face, and its own.
  using Kind = std::array<std::int64_t, 3>;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<Kind>> edges;
  // The sums of n n' over the directions n that are barred.
  std::map<std::uint32_t, Mat3> barred;
  const std::vector<std::uint32_t> other_side = mesh.pair_faces();
  for (std::uint32_t side = 0; side < other_side.size(); ++side) {
    const std::uint32_t other = other_side[side];
    if (other < side)
      continue;
    const Triangle face = mesh.face(side / 4, side % 4);
    const auto tagged = mesh.tagged_faces.find(face);
    const std::int64_t own = mesh.cell_regions[side / 4];
    const std::int64_t beyond = other == side ? -1 : std::int64_t{mesh.cell_regions[other / 4]};
    if (own == beyond && tagged == mesh.tagged_faces.end())
      continue;
    const Vec3 normal = mesh.cell(side / 4).area_vector(side % 4).normalized();
    for (unsigned k = 0; k < 3; ++k) {
      barred.try_emplace(face[k], Mat3::Zero()).first->second += normal * normal.transpose();
      edges[std::minmax(face[k], face[(k + 1) % 3])].push_back(
          {std::min(own, beyond), std::max(own, beyond),
           tagged == mesh.tagged_faces.end() ? -1 : std::int64_t{tagged->second}});
    }
  }
  std::map<std::uint32_t, unsigned> n_borders;
  for (const auto &[ends, kinds] : edges)
    if (kinds.size() != 2 || kinds[0] != kinds[1]) {
      const Vec3 along = (mesh.vertices[ends.first] - mesh.vertices[ends.second]).normalized();
      for (const std::uint32_t vertex : {ends.first, ends.second}) {
        barred[vertex] += Mat3::Identity() - along * along.transpose();
        ++n_borders[vertex];
      }
    }
  for (auto &[vertex, matrix] : barred) {
    const Eigen::SelfAdjointEigenSolver<Mat3> solver(matrix);
    const bool is_end = n_borders.count(vertex) > 0 && n_borders[vertex] != 2;
    const Vec3 is_free = (solver.eigenvalues().array() < (is_end ? -1 : 1e-14)).cast<double>();
    matrix = solver.eigenvectors() * is_free.asDiagonal() * solver.eigenvectors().transpose();
    matrix =
        (matrix.array().abs() < 1e-12).select(0, matrix); // a plane along the axes is kept exactly
  }
  return barred;
}

} // namespace tetwave::internal
