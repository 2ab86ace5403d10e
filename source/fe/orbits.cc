#include "fe/orbits.h"

#include "base/messages.h"
#include "base/text.h"

namespace tetwave::internal {

unsigned OrbitKind::n_vertices() const {
  unsigned n = 0;
  for (unsigned k = 0; k < 4; ++k)
    n += constant[k] != 0 || slopes[k] != std::array{0, 0, 0} ? 1 : 0;
  return n;
}

const std::vector<OrbitKind> &orbit_kinds(unsigned dim) {
  static const std::vector<OrbitKind> of_triangles{
      {"vertex", 3, 0, {1}},
      {"edge_mid", 3, 0, {1, 1}, {}, 2},
      {"edge", 6, 1, {0, 1}, {{{1}, {-1}}}},
      {"centre", 1, 0, {1, 1, 1}, {}, 3},
      {"cell3", 3, 1, {0, 0, 1}, {{{1}, {1}, {-2}}}},
      {"cell6", 6, 2, {0, 0, 1}, {{{1}, {0, 1}, {-1, -1}}}}};
  static const std::vector<OrbitKind> of_tetrahedra{
      {"vertex", 4, 0, {1}},
      {"edge_mid", 6, 0, {1, 1}, {}, 2},
      {"edge", 12, 1, {0, 1}, {{{1}, {-1}}}},
      {"face_mid", 4, 0, {1, 1, 1}, {}, 3},
      {"face", 12, 1, {0, 0, 1}, {{{1}, {1}, {-2}}}},
      {"face24", 24, 2, {0, 0, 1}, {{{1}, {0, 1}, {-1, -1}}}},
      {"centre", 1, 0, {1, 1, 1, 1}, {}, 4},
      {"cell4", 4, 1, {0, 0, 0, 1}, {{{1}, {1}, {1}, {-3}}}},
      {"cell6", 6, 1, {0, 0, 1, 1}, {{{2}, {2}, {-2}, {-2}}}, 2},
      {"cell12", 12, 2, {0, 0, 0, 1}, {{{1}, {1}, {0, 1}, {-2, -1}}}},
      {"cell24", 24, 3, {0, 0, 0, 1}, {{{1}, {0, 1}, {0, 0, 1}, {-1, -1, -1}}}}};
  return dim == 3 ? of_tetrahedra : of_triangles;
}

const OrbitKind &find_orbit_kind(std::string_view name, unsigned dim) {
  std::vector<std::string> names;
  for (const OrbitKind &kind : orbit_kinds(dim))
    names.push_back(kind.name);
  const std::optional<std::size_t> index =
      find_name(fold_name(name) == "center" ? "centre" : name, names);
  if (!index)
    refuse_input("unknown orbit '", excerpt(name), "'; ", suggest(name, names));
  return orbit_kinds(dim)[*index];
}

} // namespace tetwave::internal
