#include "simulation/boundaries/boundary_map.h"

#include "base/errors.h"

namespace tetwave::internal {

BoundaryMap::BoundaryMap(const MeshPart &part, const Boundaries &boundaries, const Medium &medium) {
  std::vector<std::vector<int>> meant;
  for (const auto &entry : boundaries.by_tag)
    meant.push_back(in_context("Boundary", [&] { return part.face_tags.find(entry.first); }));
  std::vector<double> n_faces(meant.size());
  collectively(part.comm, [&] {
    for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
      if (part.other_side[side] != side)
        continue;
      const auto resolved = [&](Boundary given) {
        if (given != Boundary::free_surface)
          return given;
        return medium.n_components() == 1 || medium.is_fluid(side / 4) ? Boundary::dirichlet
                                                                       : Boundary::neumann;
      };
      const std::vector<int> tags = part.tags_of_face(side / 4, side % 4);
      std::optional<Boundary> kind;
      for (std::size_t k = 0; k < meant.size(); ++k) {
        if (!share_a_tag(meant[k], tags))
          continue;
        if (kind && kind != resolved(boundaries.by_tag[k].second))
          reject("Boundary: the faces with tag {} have more than one condition",
                 part.face_tags.describe(tags));
        kind = resolved(boundaries.by_tag[k].second);
        ++n_faces[k];
      }
      kind = kind.value_or(resolved(boundaries.others));
      if (kind == Boundary::pml)
        pml.push_back(side);
      if (kind == Boundary::dirichlet || kind == Boundary::pml)
        dirichlet.push_back(side);
      if (kind == Boundary::absorbing || kind == Boundary::sponge)
        absorbing.push_back(side);
      if (kind == Boundary::sponge)
        sponge.push_back(side);
    }
  });
  sum_over(part.comm, n_faces);
  for (std::size_t k = 0; k < meant.size(); ++k)
    if (n_faces[k] == 0)
      reject(
          "Boundary: no face with tag {} is on the boundary; they are inside the mesh, or periodic",
          part.face_tags.describe(meant[k]));
}

} // namespace tetwave::internal
