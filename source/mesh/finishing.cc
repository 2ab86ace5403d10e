#include "mesh/finishing.h"

#include <fmt/format.h>

namespace tetwave::internal {

namespace {

/// Gmsh's format 2 repeats an element for each of its groups.
void merge_repeated_cells(TetMesh &mesh) {
  std::vector<std::pair<VertexList, std::uint32_t>> sorted;
  sorted.reserve(mesh.cells.size());
  for (VertexList corners : mesh.cells) {
    std::sort(corners.begin(), corners.end());
    sorted.emplace_back(corners, sorted.size());
  }
  std::sort(sorted.begin(), sorted.end());
  std::vector<bool> repeats(sorted.size());
  for (std::size_t i = sorted.size() - 1; i > 0; --i)
    if (sorted[i].first == sorted[i - 1].first) {
      std::uint32_t &region = mesh.cell_regions[sorted[i - 1].second];
      region = join_regions(mesh.cell_tags, region, mesh.cell_regions[sorted[i].second]);
      repeats[sorted[i].second] = true;
    }
  const auto drop_repeats = [&](auto &list) {
    std::size_t kept = 0;
    for (std::size_t c = 0; c < repeats.size(); ++c)
      if (!repeats[c])
        list[kept++] = list[c];
    list.resize(kept);
  };
  drop_repeats(mesh.cells);
  drop_repeats(mesh.cell_regions);
  drop_repeats(mesh.cell_numbers);
}

/// Merging leaves regions of single groups that no cell has.
void drop_unused_regions(TetMesh &mesh) {
  std::vector<std::vector<int>> &regions = mesh.cell_tags.of_region;
  std::vector<bool> is_used(regions.size());
  for (const std::uint32_t region : mesh.cell_regions)
    is_used[region] = true;
  std::vector<std::vector<int>> kept;
  std::vector<std::uint32_t> new_index;
  for (std::size_t region = 0; region < regions.size(); ++region) {
    new_index.push_back(kept.size());
    if (is_used[region])
      kept.push_back(regions[region]);
  }
  regions = kept;
  for (std::uint32_t &region : mesh.cell_regions)
    region = new_index[region];
}

} // namespace

std::uint32_t join_regions(Tags &tags, std::uint32_t a, std::uint32_t b) {
  std::vector<int> both = tags.of_region[a];
  both.insert(both.end(), tags.of_region[b].begin(), tags.of_region[b].end());
  return tags.region_of(both);
}

void tag_face(TetMesh &mesh, Triangle face, std::uint32_t region) {
  std::sort(face.begin(), face.end());
  if (const auto [entry, is_new] = mesh.tagged_faces.emplace(face, region); !is_new)
    entry->second = join_regions(mesh.face_tags, entry->second, region);
}

void finish_reading(TetMesh &mesh, const EdgeNodes *edge_nodes, bool has_higher_order) {
  merge_repeated_cells(mesh);
  drop_unused_regions(mesh);
  if (const std::size_t n_turned = mesh.orient_cells(); n_turned > 0)
    mesh.notes.push_back(fmt::format("{} of the {} cells were inverted, and have been turned",
                                     n_turned, mesh.cells.size()));
  if (edge_nodes != nullptr)
    edge_nodes->bend(mesh);
  else if (has_higher_order)
    mesh.notes.emplace_back("the mesh has cells of second or higher order; only their corners "
                            "are used. Mesh/Curved follows the edge nodes of ten-node cells");
}

} // namespace tetwave::internal
