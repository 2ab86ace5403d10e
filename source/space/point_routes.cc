#include "space/point_routes.h"

#include "base/errors.h"

namespace tetwave::internal {

namespace {

/// In barycentric coordinates.
constexpr double farthest_outside = 0.25;

double least_coordinate(const Location &at, unsigned dim) {
  return *std::min_element(at.point.begin(), at.point.begin() + dim + 1);
}

/// For each point, the cell of this rank that it is deepest in, if any is near.
std::vector<std::optional<Location>> best_cells(const MeshPart &part,
                                                const std::vector<Vec3> &points) {
  std::vector<std::optional<Location>> best(points.size());
  for (const double reach : {1e-8, farthest_outside}) {
    std::vector<std::size_t> open;
    std::vector<Vec3> places;
    for (std::size_t k = 0; k < points.size(); ++k)
      if (!best[k]) {
        open.push_back(k);
        places.push_back(points[k]);
      }
    const auto found = cells_near(part, places, reach);
    for (std::size_t i = 0; i < open.size(); ++i)
      for (const Location &at : found[i])
        if (std::optional<Location> &own = best[open[i]];
            !own || least_coordinate(at, part.dim) > least_coordinate(*own, part.dim))
          own = at;
  }
  return best;
}

/// By rank, a box with all points that its cells may take.
std::vector<Eigen::AlignedBox3d> reaches_of_ranks(const MeshPart &part) {
  Eigen::AlignedBox3d own;
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    const CellMap shape = part.map(cell);
    const Vec3 margin = Vec3::Constant(2 * shape.straight.longest_edge() + shape.greatest_offset());
    own.extend(shape.straight.vertices[0] - margin).extend(shape.straight.vertices[0] + margin);
  }
  const std::vector<double> all = gather_all(part.comm, {own.min()[0], own.min()[1], own.min()[2],
                                                         own.max()[0], own.max()[1], own.max()[2]});
  std::vector<Eigen::AlignedBox3d> boxes;
  for (std::size_t i = 0; i < all.size(); i += 6)
    boxes.emplace_back(Vec3(&all[i]), Vec3(&all[i + 3]));
  return boxes;
}

} // namespace

PointRoutes::PointRoutes(const MeshPart &part, const std::vector<Vec3> &points)
    : comm(part.comm), n_asked(n_ranks(comm)), answers(points.size()) {
  const std::vector<Eigen::AlignedBox3d> boxes = reaches_of_ranks(part);
  std::vector<std::vector<std::size_t>> sent(boxes.size());
  std::vector<std::vector<double>> lists(boxes.size());
  for (std::size_t rank = 0; rank < boxes.size(); ++rank)
    for (std::size_t k = 0; k < points.size(); ++k)
      if (boxes[rank].contains(points[k])) {
        sent[rank].push_back(k);
        lists[rank].insert(lists[rank].end(), points[k].begin(), points[k].end());
      }
  lists = deal_out(comm, std::move(lists));

  std::vector<Vec3> received;
  for (const std::vector<double> &list : lists)
    for (std::size_t i = 0; i < list.size(); i += 3)
      received.emplace_back(&list[i]);
  const std::vector<std::optional<Location>> found = best_cells(part, received);
  auto next = found.begin();
  for (std::size_t rank = 0; rank < lists.size(); ++rank) {
    lists[rank].resize(lists[rank].size() / 3);
    for (double &depth : lists[rank]) {
      const std::optional<Location> &at = *next++;
      depth = at ? least_coordinate(*at, part.dim) : -1;
      if (at) {
        asked.push_back(*at);
        ++n_asked[rank];
      }
    }
  }
  lists = deal_out(comm, std::move(lists));

  std::vector<double> depths(points.size(), -1);
  for (std::size_t rank = 0; rank < lists.size(); ++rank)
    for (std::size_t i = 0, place = 0; i<sent[rank].size(); place += lists[rank][i++]> - 1 ? 1 : 0)
      if (const std::size_t k = sent[rank][i]; lists[rank][i] > depths[k]) {
        depths[k] = lists[rank][i];
        answers[k] = {rank, place};
      }
  collectively(comm, [&] {
    for (std::size_t k = 0; k < points.size(); ++k)
      if (depths[k] == -1)
        reject("the point ({:g}) is outside the mesh that has the field",
               fmt::join(first_coordinates(points[k], part.dim), ", "));
  });
}

RealMatrix PointRoutes::deliver(const RealMatrix &values) const {
  const std::size_t n_rows = values.rows();
  std::vector<std::vector<double>> lists;
  const double *next = values.data();
  for (const std::size_t count : n_asked) {
    lists.emplace_back(next, next + count * n_rows);
    next += count * n_rows;
  }
  lists = deal_out(comm, std::move(lists));
  return RealMatrix::NullaryExpr(values.rows(), length(answers), [&](Index a, Index k) {
    return lists[answers[k].first][answers[k].second * n_rows + a];
  });
}

} // namespace tetwave::internal
