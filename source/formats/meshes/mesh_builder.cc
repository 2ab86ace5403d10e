#include "formats/meshes/mesh_builder.h"

#include "formats/words.h"

namespace tetwave::internal {

void refuse_cells(const std::string &kind) {
  reject("the mesh has {}; only tetrahedra of four or ten nodes are supported", kind);
}

std::vector<MeshBuilder::Number> node_numbers(const std::vector<double> &list, std::size_t first,
                                              std::size_t count) {
  if (first > list.size() || count > list.size() - first)
    reject("an element has fewer nodes than it needs");
  std::vector<MeshBuilder::Number> nodes(count);
  std::transform(list.data() + first, list.data() + first + count, nodes.begin(), as_whole);
  return nodes;
}

void MeshBuilder::add_node(Number number, const Vec3 &x) {
  if (!(x.norm() < 1e30))
    reject("node {} has a coordinate that is not a finite number below 1e30", number);
  if (!vertices.emplace(number, mesh.vertices.size()).second)
    reject("node {} is given twice", number);
  mesh.vertices.push_back(x);
}

std::uint32_t MeshBuilder::vertex(Number node) const {
  const auto found = vertices.find(node);
  if (found == vertices.end())
    reject("node {} is used, but not defined", node);
  return found->second;
}

void MeshBuilder::add_cell(Number number, const std::vector<Number> &nodes, int tag) {
  if (nodes.size() != 4 && nodes.size() != 10)
    refuse_cells(fmt::format("a cell of {} nodes, number {}", nodes.size(), number));
  if (mesh.cells.size() == max_cells)
    reject("there are more cells than the limit of {}", max_cells);
  mesh.cells.push_back({vertex(nodes[0]), vertex(nodes[1]), vertex(nodes[2]), vertex(nodes[3])});
  mesh.cell_numbers.push_back(number);
  mesh.cell_regions.push_back(mesh.cell_tags.region_of({tag}));
  has_higher_order = has_higher_order || nodes.size() == 10;
  if (!curved || nodes.size() == 4)
    return;
  std::array<std::uint32_t, 6> middles{};
  for (unsigned edge = 0; edge < 6; ++edge)
    middles[edge] = vertex(nodes[4 + edge]);
  edge_nodes.add(mesh, middles);
}

void MeshBuilder::add_cell_tag(std::size_t cell, int tag) {
  std::vector<int> tags = mesh.cell_tags.of_region[mesh.cell_regions[cell]];
  tags.push_back(tag);
  mesh.cell_regions[cell] = mesh.cell_tags.region_of(tags);
}

void MeshBuilder::add_face(const std::vector<Number> &nodes, int tag) {
  if (nodes.size() < 3)
    reject("a triangle has fewer than three nodes");
  if (tag != 0)
    tag_face(mesh, {vertex(nodes[0]), vertex(nodes[1]), vertex(nodes[2])},
             mesh.face_tags.region_of({tag}));
}

void MeshBuilder::add_face(std::size_t cell, unsigned opposite, int tag) {
  if (tag != 0)
    tag_face(mesh, mesh.face(cell, 3 - opposite), mesh.face_tags.region_of({tag}));
}

TetMesh MeshBuilder::finish(const std::string &format) {
  if (mesh.cells.empty())
    reject("there are no tetrahedra in this {} file", format);
  finish_reading(mesh, curved ? &edge_nodes : nullptr, has_higher_order);
  Eigen::AlignedBox3d box;
  for (const VertexList &corners : mesh.cells)
    for (const std::uint32_t corner : corners)
      box.extend(mesh.vertices[corner]);
  const bool has_tags = !mesh.tagged_faces.empty();
  if (!has_tags)
    tag_box_faces(mesh, box.min(), box.max());
  const auto list = [](const Tags &tags) {
    std::vector<int> all;
    for (const std::vector<int> &region : tags.of_region)
      all.insert(all.end(), region.begin(), region.end());
    std::sort(all.begin(), all.end());
    return tags.describe({all.begin(), std::unique(all.begin(), all.end())});
  };
  mesh.notes.insert(
      mesh.notes.begin(),
      fmt::format("The {} mesh has {} cells from ({:g}) to ({:g}), with the tags {}. {}.", format,
                  mesh.cells.size(), fmt::join(to_coordinates(box.min()), ", "),
                  fmt::join(to_coordinates(box.max()), ", "), list(mesh.cell_tags),
                  has_tags ? "Faces have the tags " + list(mesh.face_tags)
                           : "It tags no face, so those in the sides of that box are named x min, "
                             "x max, ... z max"));
  return std::move(mesh);
}

} // namespace tetwave::internal
