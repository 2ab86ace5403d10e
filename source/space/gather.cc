#include "space/gather.h"

#include <unordered_map>

namespace tetwave::internal {

GatheredMesh::GatheredMesh(const MeshPart &part, const std::vector<bool> &chosen,
                           const std::function<std::uint32_t(std::uint32_t)> &mark_of) {
  std::vector<std::vector<double>> lists(n_ranks(part.comm));
  std::vector<double> &own = lists[0];
  for (std::uint32_t c = 0; c < part.n_owned; ++c) {
    if (!chosen[c])
      continue;
    own.insert(own.end(), {1.0 * part.global_cells[c], 1.0 * part.cell_regions[c],
                           static_cast<double>(part.cell_numbers[c])});
    for (std::uint32_t k = 0; k < 4; ++k) {
      const Vec3 &x = part.vertices[part.cells[c][k]];
      own.insert(own.end(), {1.0 * mark_of(4 * c + k), 1.0 * part.global_vertices[part.cells[c][k]],
                             x[0], x[1], x[2]});
    }
    append_bend(part.is_curved(c) ? part.bends[c] : Bend(), own);
  }

  is_built_in = true;
  cell_tags = part.cell_tags;
  vertices = {part.lower, part.upper};
  std::unordered_map<double, std::uint32_t> known;
  for (const std::vector<double> &list : deal_out(part.comm, std::move(lists)))
    for (const double *next = list.data(); next < list.data() + list.size();) {
      global_cells.push_back(static_cast<std::uint32_t>(*next++));
      cell_regions.push_back(static_cast<std::uint32_t>(*next++));
      cell_numbers.push_back(static_cast<std::uint64_t>(*next++));
      for (std::uint32_t &vertex : cells.emplace_back()) {
        marks.push_back(static_cast<std::uint32_t>(*next++));
        const auto [entry, is_new] = known.try_emplace(*next++, vertices.size());
        if (is_new)
          vertices.emplace_back(next);
        vertex = entry->second;
        next += 3;
      }
      bends.push_back(take_bend(next));
    }
  if (std::all_of(bends.begin(), bends.end(), [](const Bend &bend) { return bend.size() == 0; }))
    bends.clear();
}

TetMesh whole_mesh(const MeshPart &part) {
  GatheredMesh gathered(part, std::vector<bool>(part.n_owned, true), [&](std::uint32_t side) {
    const auto tagged = part.tagged_faces.find(part.face(side / 4, side % 4));
    return tagged == part.tagged_faces.end() ? 0 : tagged->second + 1;
  });
  for (std::uint32_t side = 0; side < gathered.marks.size(); ++side)
    if (gathered.marks[side] > 0)
      gathered.tagged_faces[gathered.face(side / 4, side % 4)] = gathered.marks[side] - 1;
  std::tie(gathered.face_tags, gathered.notes, gathered.warnings) =
      std::tie(part.face_tags, part.notes, part.warnings);
  return std::move(gathered);
}

} // namespace tetwave::internal
