#include "simulation/snapshot.h"

#include "base/files.h"
#include "mesh/vtu.h"

#include <fmt/format.h>

namespace tetwave::internal {

namespace {

/// The part x >= y >= z of a box of p^3 bricks is a tetrahedron cut into p^3.
std::pair<std::vector<Barycentric>, std::vector<VertexList>> subdivide(unsigned p) {
  const TetMesh box = make_box(Vec3::Zero(), Vec3::Ones(), {p, p, p});
  std::vector<Barycentric> points;
  std::map<std::uint32_t, std::uint32_t> renumbered;
  std::vector<VertexList> cells;
  for (std::size_t c = 0; c < box.cells.size(); ++c) {
    if (const Vec3 centre = box.cell(c).centre(); centre[0] < centre[1] || centre[1] < centre[2])
      continue;
    for (std::uint32_t &vertex : cells.emplace_back(box.cells[c])) {
      const Vec3 &x = box.vertices[vertex];
      vertex = renumbered.try_emplace(vertex, points.size()).first->second;
      points.resize(renumbered.size(), {1 - x[0], x[0] - x[1], x[1] - x[2], x[2]});
    }
  }
  return {points, cells};
}

} // namespace

std::filesystem::path write_snapshot(const Space &space, const Field &field,
                                     const std::filesystem::path &stem) {
  const auto [points, pieces] = subdivide(space.method.degree());
  const RealMatrix shapes = space.basis.values(points);
  VtuGrid grid;
  grid.point_data.push_back(
      {space.n_components == 1 ? "pressure" : "displacement", space.n_components, {}});
  for (std::size_t cell = 0; cell < space.part.n_owned; ++cell) {
    const auto first = static_cast<std::uint32_t>(grid.points.size());
    for (const VertexList &v : pieces)
      grid.cells.push_back({first + v[0], first + v[1], first + v[2], first + v[3]});
    const Tetrahedron shape = space.part.cell(cell);
    for (const Barycentric &point : points)
      grid.points.push_back(shape.point(point));
    const Eigen::MatrixXf values =
        (shapes * space.coefficients(field, cell)).transpose().cast<float>();
    grid.point_data[0].values.insert(grid.point_data[0].values.end(), values.data(),
                                     values.data() + values.size());
  }

  MPI_Comm comm = space.part.comm;
  std::vector<std::string> names(n_ranks(comm));
  for (std::size_t rank = 0; rank < names.size(); ++rank)
    names[rank] =
        stem.filename().string() + (names.size() == 1 ? ".vtu" : fmt::format(".{}.vtu", rank));
  collectively(comm,
               [&] { write_atomically(stem.parent_path() / names[rank_in(comm)], grid.as_vtu()); });
  if (names.size() == 1)
    return stem.parent_path() / names[0];
  std::filesystem::path index = stem.string() + ".pvtu";
  on_first_rank(comm, [&, &all = grid] { write_atomically(index, all.as_pvtu(names)); });
  return index;
}

} // namespace tetwave::internal
