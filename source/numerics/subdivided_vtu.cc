#include "numerics/subdivided_vtu.h"

#include "base/errors.h"
#include "base/files.h"
#include "mesh/vtu.h"

namespace tetwave::internal {

// The part x >= y >= z of a box of n^3 bricks is a tetrahedron cut into n^3. In a square it is x +
// y <= 1.
SubdividedVtu::SubdividedVtu(unsigned n, unsigned dim) {
  const TetMesh box = dim == 3 ? make_box(Vec3::Zero(), Vec3::Ones(), {n, n, n}) : make_square(n);
  std::map<std::uint32_t, std::uint32_t> renumbered;
  for (std::size_t c = 0; c < box.cells.size(); ++c) {
    if (const Vec3 centre = box.cell(c).centre();
        dim == 3 ? centre[0] < centre[1] || centre[1] < centre[2] : centre.sum() > 1)
      continue;
    for (std::uint32_t &vertex : pieces.emplace_back(box.cells[c])) {
      const Vec3 &x = box.vertices[vertex];
      vertex = renumbered.try_emplace(vertex, points.size()).first->second;
      points.resize(renumbered.size(), dim == 3
                                           ? Barycentric{1 - x[0], x[0] - x[1], x[1] - x[2], x[2]}
                                           : Barycentric{1 - x.sum(), x[0], x[1], 0});
    }
  }
}

std::filesystem::path SubdividedVtu::write(const MeshPart &part,
                                           const std::vector<std::string> &fields,
                                           unsigned n_components,
                                           const std::function<RealMatrix(std::size_t)> &values,
                                           const std::filesystem::path &stem) const {
  if (max_over(part.comm, static_cast<double>(part.n_owned * points.size())) > 2e9)
    reject("a VTU file would have more than the limit of 2e9 points; use more ranks");
  VtuGrid grid;
  grid.dim = part.dim;
  const unsigned n_written = n_components == 2 && part.dim == 2 ? 3 : n_components; // as a vector
  for (const std::string &name : fields)
    grid.point_data.push_back({name, n_written, {}});
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    const RealMatrix own = values(cell);
    if (own.size() == 0)
      continue;
    const auto first = static_cast<std::uint32_t>(grid.points.size());
    for (const VertexList &v : pieces)
      grid.cells.push_back({first + v[0], first + v[1], first + v[2], first + v[3]});
    const CellMap shape = part.map(cell);
    for (const Barycentric &point : points)
      grid.points.push_back(shape.point(point));
    for (Index k = 0; k < length(fields); ++k) {
      Eigen::MatrixXf by_point = Eigen::MatrixXf::Zero(n_written, length(points));
      by_point.topRows(n_components) =
          own.middleCols(k * n_components, n_components).transpose().cast<float>();
      grid.point_data[k].values.insert(grid.point_data[k].values.end(), by_point.data(),
                                       by_point.data() + by_point.size());
    }
  }

  MPI_Comm comm = part.comm;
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
