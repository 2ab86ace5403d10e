#include "space/gather.h"

namespace tetwave::internal {

GatheredMesh::GatheredMesh(const MeshPart &part, const std::vector<bool> &chosen,
                           const MarkOf &mark_of) {
  std::vector<std::uint32_t> own;
  for (std::uint32_t c = 0; c < part.n_owned; ++c)
    if (chosen[c])
      own.push_back(c);
  std::vector<std::vector<double>> lists(n_ranks(part.comm));
  lists[0] = part.packed(own, mark_of);
  dim = part.dim;
  is_built_in = true;
  cell_tags = part.cell_tags;
  vertices = {part.lower, part.upper};
  global_vertices.assign(2, -1);
  add(deal_out(part.comm, std::move(lists)));
}

TetMesh whole_mesh(const MeshPart &part) {
  GatheredMesh gathered(part, std::vector<bool>(part.n_owned, true),
                        [&](std::uint32_t side) { return part.tag_mark(side); });
  gathered.tag_marked_faces();
  std::tie(gathered.face_tags, gathered.notes, gathered.warnings) =
      std::tie(part.face_tags, part.notes, part.warnings);
  return std::move(static_cast<TetMesh &>(gathered));
}

} // namespace tetwave::internal
