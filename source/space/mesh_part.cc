#include "space/mesh_part.h"

#include "base/errors.h"

namespace tetwave::internal {

int MeshPart::owner(std::size_t cell) const {
  return static_cast<int>(
      std::upper_bound(first_cells.begin(), first_cells.end(), global_cells[cell]) -
      first_cells.begin() - 1);
}

std::array<unsigned, 3> MeshPart::match_vertices(std::uint32_t side) const {
  const auto corners = [&](std::uint32_t of_side) {
    const Simplex shape = cell(of_side / 4);
    Mat3 columns = Mat3::Zero();
    for (unsigned k = 0; k < dim; ++k)
      columns.col(k) =
          shape.vertices[face_vertices[of_side % 4][k]] - shape.face_centre(of_side % 4);
    return columns;
  };
  const Mat3 own = corners(side);
  const Mat3 theirs = corners(other_side[side]);
  std::array<unsigned, 3> matching{0, 1, 2};
  for (unsigned k = 0; k < dim && other_side[side] != side; ++k)
    (theirs.colwise() - own.col(k)).colwise().squaredNorm().minCoeff(&matching[k]);
  return matching;
}

std::vector<int> MeshPart::tags_of_face(std::size_t cell, unsigned face_number) const {
  const auto found = tagged_faces.find(face(cell, face_number));
  return found == tagged_faces.end() ? std::vector{0} : face_tags.of_region[found->second];
}

bool MeshPart::is_on_periodic_side(const Vec3 &point) const {
  for (unsigned d = 0; d < 3; ++d)
    if (periodic[d] &&
        std::min(point[d] - lower[d], upper[d] - point[d]) < 1e-9 * (upper[d] - lower[d]))
      return true;
  return false;
}

Sides MeshPart::sides_with(const std::vector<int> &tags) const {
  Sides sides;
  std::vector<double> n_faces(tags.size());
  for (std::uint32_t side = 0; side < other_side.size() && !tags.empty(); ++side) {
    if (!is_boundary(side))
      continue;
    const std::vector<int> own = tags_of_face(side / 4, side % 4);
    for (std::size_t k = 0; k < tags.size(); ++k)
      n_faces[k] += share_a_tag(own, {tags[k]}) ? 1 : 0;
    if (share_a_tag(own, tags))
      sides.push_back(side);
  }
  sum_over(comm, n_faces);
  for (std::size_t k = 0; k < tags.size(); ++k)
    if (n_faces[k] == 0)
      reject("no face has the boundary id {}", tags[k]);
  return sides;
}

} // namespace tetwave::internal
