#include "mesh/parts.h"

#include "base/errors.h"
#include "mesh/box_tree.h"

#include <boost/pending/disjoint_sets.hpp>

namespace tetwave::internal {

namespace {

using Groups = boost::disjoint_sets_with_storage<>;

constexpr const char *glue_remedy =
    "in Gmsh, join the volumes with BooleanFragments (or Coherence) before meshing";

struct Probe {
  Vec3 point;
  std::uint32_t side;
  bool within;
};

std::vector<Probe> boundary_probes(const TetMesh &mesh,
                                   const std::vector<std::uint32_t> &other_side) {
  constexpr double depth = 0.02;
  std::vector<Probe> probes;
  for (std::uint32_t side = 0; side < other_side.size(); ++side) {
    if (other_side[side] != side || side % 4 < first_face(mesh.dim))
      continue;
    const Simplex cell = mesh.cell(side / 4);
    const Vec3 centre = cell.face_centre(side % 4);
    const Vec3 apex = cell.vertices[vertex_opposite(side % 4)];
    const Vec3 area = cell.area_vector(side % 4);
    probes.push_back({centre + depth * cell.inscribed_diameter() * area.normalized(), side, false});
    probes.push_back({centre + depth * (apex - centre), side, true});
    for (unsigned k = 0; k < mesh.dim; ++k)
      probes.push_back(
          {(1 - depth) * (0.8 * cell.vertices[face_vertices[side % 4][k]] + 0.2 * centre) +
               depth * apex,
           side, true});
  }
  return probes;
}

std::string describe_place(const Vec3 &point) {
  return fmt::format("({:.9g})", fmt::join(to_coordinates(point), ", "));
}

/// Also joins the groups of cells that touch.
Warnings find_contacts(const TetMesh &mesh, const std::vector<std::uint32_t> &other_side,
                       Groups &groups) {
  const std::vector<Probe> probes = boundary_probes(mesh, other_side);
  const BoxTree tree(probes.size(), [&](std::size_t k) { return BoxTree::Box(probes[k].point); });
  std::map<std::uint32_t, std::size_t> touched; // by side, the cell behind it
  for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
    const Simplex cell = mesh.cell(c);
    BoxTree::Box box;
    for (const Vec3 &vertex : cell.vertices)
      box.extend(vertex);
    for (const std::size_t k : tree.meeting(box)) {
      const std::size_t own = probes[k].side / 4;
      const Barycentric point = cell.barycentric(probes[k].point);
      if (own == c || *std::min_element(point.begin(), point.end()) < -1e-9)
        continue;
      if (probes[k].within)
        reject("cells {} and {} overlap at {}; {}", mesh.cell_numbers[own], mesh.cell_numbers[c],
               describe_place(probes[k].point), glue_remedy);
      touched[probes[k].side] = c;
      groups.union_set(own, c);
    }
  }
  if (touched.empty())
    return {};
  const auto [side, cell] = *touched.begin();
  return {{"unglued-volumes",
           fmt::format("{} boundary faces touch other cells without sharing their nodes, as "
                       "between cells {} and {} at {}. Waves do not cross there. Unless a crack is "
                       "meant, {}.",
                       touched.size(), mesh.cell_numbers[side / 4], mesh.cell_numbers[cell],
                       describe_place(mesh.cell(side / 4).face_centre(side % 4)), glue_remedy)}};
}

} // namespace

Warnings examine_parts(const TetMesh &mesh, const std::vector<std::uint32_t> &other_side) {
  Groups groups(mesh.cells.size());
  for (std::size_t side = 0; side < other_side.size(); ++side)
    if (other_side[side] > side)
      groups.union_set(side / 4, std::size_t{other_side[side] / 4});
  Warnings warnings = find_contacts(mesh, other_side, groups);

  std::map<std::size_t, std::size_t> sizes; // by a cell of the part
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    ++sizes[groups.find_set(c)];
  if (sizes.size() > 1) {
    const auto [cell, size] = *std::min_element(sizes.begin(), sizes.end(),
                                                [](auto a, auto b) { return a.second < b.second; });
    warnings.push_back(
        {"disconnected-parts",
         fmt::format("The mesh has {} parts that no face joins; the smallest has {} cells, such as "
                     "cell {} at {}. Waves do not pass between them. Close the gap, or put the "
                     "missing volume in a physical group; {}.",
                     sizes.size(), size, mesh.cell_numbers[cell],
                     describe_place(mesh.cell(cell).centre()), glue_remedy)});
  }
  return warnings;
}

} // namespace tetwave::internal
