#include "simulation/boundaries/boundary_map.h"

#include "base/errors.h"
#include "simulation/boundaries/sponge.h"
#include "simulation/boundaries/walls.h"

namespace tetwave::internal {

const std::vector<BoundaryKind> &boundary_kinds() {
  // clang-format off
  static const std::vector<BoundaryKind> kinds{
      {Boundary::neumann, "Neumann", "with no normal gradient or traction", false, false, nullptr},
      {Boundary::dirichlet, "Dirichlet", "where the field is zero", true, false, nullptr},
      {Boundary::free_surface, "Free surface", "that are free: Dirichlet for pressure, Neumann for displacement", false, false, nullptr},
      {Boundary::absorbing, "Absorbing", "that absorb to first order", false, true, nullptr},
      {Boundary::sponge, "Sponge", "that absorb behind a damping layer", false, true, add_sponge},
      {Boundary::pml, "PML", "outside which a perfectly matched layer is added; they must make up flat sides", true, false, nullptr},
      {Boundary::symmetry, "Symmetry", "that are planes of symmetry or rollers: a solid slides along them, and for a fluid they are rigid", false, false, add_rollers},
      {Boundary::impedance, "Impedance", "that are walls with a given Wall impedance", false, false, add_impedances}};
  // clang-format on
  return kinds;
}

BoundaryMap::BoundaryMap(const MeshPart &part, const Boundaries &boundaries, const Medium &medium) {
  std::vector<std::vector<int>> meant;
  for (const auto &entry : boundaries.by_tag)
    meant.push_back(in_context("Boundary", [&] { return part.face_tags.find(entry.first); }));
  std::vector<double> n_faces(meant.size());
  collectively(part.comm, [&] {
    for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
      if (!part.is_boundary(side))
        continue;
      const auto resolved = [&](Boundary given) {
        if (given != Boundary::free_surface)
          return given;
        return medium.n_components() == 1 || medium.is_fluid(side / 4) ? Boundary::dirichlet
                                                                       : Boundary::neumann;
      };
      const std::vector<int> tags = part.tags_of_face(side / 4, side % 4);
      std::optional<Boundary> kind;
      Boundary named = boundaries.others;
      for (std::size_t k = 0; k < meant.size(); ++k) {
        if (!share_a_tag(meant[k], tags))
          continue;
        if (kind && kind != resolved(boundaries.by_tag[k].second))
          reject("Boundary: the faces with tag {} have more than one condition",
                 part.face_tags.describe(tags));
        named = boundaries.by_tag[k].second;
        kind = resolved(named);
        ++n_faces[k];
      }
      by_kind[resolved(named)].push_back(side);
      if (named == Boundary::dirichlet)
        prescribed.push_back(side);
    }
  });
  for (const BoundaryKind &kind : boundary_kinds()) {
    const Sides &own = by_kind[kind.boundary];
    for (auto [list, is_in] : {std::pair{&dirichlet, kind.is_held}, {&absorbing, kind.absorbs}})
      if (is_in) {
        list->insert(list->end(), own.begin(), own.end());
        std::sort(list->begin(), list->end());
      }
  }
  sponge = by_kind[Boundary::sponge];
  pml = by_kind[Boundary::pml];
  sum_over(part.comm, n_faces);
  for (std::size_t k = 0; k < meant.size(); ++k)
    if (n_faces[k] == 0)
      reject(
          "Boundary: no face with tag {} is on the boundary; they are inside the mesh, or periodic",
          part.face_tags.describe(meant[k]));
}

} // namespace tetwave::internal
