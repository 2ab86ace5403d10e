#include "space/locate.h"

#include "base/errors.h"
#include "mesh/box_tree.h"
#include "space/heights.h"

namespace tetwave::internal {

namespace {

/// In barycentric coordinates, how far outside the mesh a point may be.
constexpr double outside_tolerance = 1e-5;

/// A curved face only comes near the true surface, on which users put points.
constexpr double curved_leniency = 1000;

/// For a point that is just beyond an uneven surface. Collective.
std::string describe_height(const MeshPart &part, const Vec3 &point) {
  const unsigned up = part.dim - 1;
  for (const bool greatest : {true, false})
    if (const std::optional<double> z = face_heights(part, {point}, greatest)[0];
        z && (point[up] > *z) == greatest && *z != (greatest ? part.upper : part.lower)[up])
      return fmt::format(". The surface there is at {} = {:.8g}, {:.3g} from it; Vertical = depth "
                         "puts points at a depth below the mesh's own surface",
                         "xyz"[up], *z, std::abs(point[up] - *z));
  return "";
}

/// With enough digits for map coordinates.
[[noreturn]] void refuse_point(const MeshPart &part, const Vec3 &point, const std::string &name) {
  const double distance = BoxTree::Box(part.lower, part.upper).exteriorDistance(point);
  reject("{} at ({}) is outside the mesh, {} its bounding box, ({:.12g}) to ({:.12g}){}", name,
         fmt::join(first_coordinates(point, part.dim), ", "),
         distance > 0 ? fmt::format("by {:.4g} from", distance) : "though within",
         fmt::join(first_coordinates(part.lower, part.dim), ", "),
         fmt::join(first_coordinates(part.upper, part.dim), ", "), describe_height(part, point));
}

/// The least barycentric coordinate, or 0 within the cell.
double depth_of(const MeshPart &part, const Location &at, double leniency) {
  return std::min(*std::min_element(at.point.begin(), at.point.end()), 0.0) /
         (part.is_curved(at.cell) ? leniency : 1);
}

} // namespace

std::vector<std::vector<Location>> cells_near(const MeshPart &part, const std::vector<Vec3> &points,
                                              double reach, double leniency) {
  const BoxTree tree(points.size(), [&](std::size_t k) { return BoxTree::Box(points[k]); });
  std::vector<std::vector<Location>> found(points.size());
  for (std::size_t cell = 0; cell < part.n_owned && !points.empty(); ++cell) {
    const CellMap shape = part.map(cell);
    const double margin = 4 * reach * (shape.is_curved() ? leniency : 1);
    BoxTree::Box box;
    for (const Vec3 &vertex : shape.straight.vertices)
      box.extend(vertex + margin * (vertex - shape.straight.centre()));
    const Vec3 bulge = Vec3::Constant(shape.greatest_offset());
    for (const std::size_t k : tree.meeting({box.min() - bulge, box.max() + bulge}))
      if (const std::optional<Barycentric> point = shape.barycentric(points[k]);
          point && depth_of(part, {cell, *point, 1}, leniency) >= -reach)
        found[k].push_back({cell, *point, 1});
  }
  return found;
}

std::vector<std::vector<Location>> locate(const MeshPart &part, const std::vector<Vec3> &points,
                                          const std::function<std::string(std::size_t)> &name,
                                          double tie_tolerance) {
  const double reach = std::max(outside_tolerance, tie_tolerance);
  for (std::size_t k = 0; k < points.size(); ++k)
    if (!points[k].allFinite())
      reject("{} has a position that is not finite", name ? name(k) : "A point");
  const auto depth = [&](const Location &at) { return depth_of(part, at, curved_leniency); };
  std::vector<std::vector<Location>> found = cells_near(part, points, reach, curved_leniency);
  std::vector<double> best(points.size(), -1);
  for (std::size_t k = 0; k < points.size(); ++k)
    for (const Location &at : found[k])
      best[k] = std::max(best[k], depth(at));
  max_over(part.comm, best);
  std::vector<double> counts;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (best[k] < -outside_tolerance && name)
      refuse_point(part, points[k], name(k));
    found[k].erase(
        std::remove_if(found[k].begin(), found[k].end(),
                       [&](const Location &at) { return depth(at) < best[k] - tie_tolerance; }),
        found[k].end());
    counts.push_back(static_cast<double>(found[k].size()));
  }
  sum_over(part.comm, counts);
  for (std::size_t k = 0; k < points.size(); ++k)
    for (Location &at : found[k])
      at.share = 1 / counts[k];
  return found;
}

std::vector<bool> choose_fluid_or_solid(const Medium &medium, MPI_Comm comm,
                                        std::vector<std::vector<Location>> &locations,
                                        const std::function<bool(std::size_t)> &prefers_fluid) {
  std::vector<bool> in_fluid(locations.size());
  if (!medium.has_fluid())
    return in_fluid;
  std::vector<double> counts(2 * locations.size()); // of solid and of fluid cells
  for (std::size_t k = 0; k < locations.size(); ++k)
    for (const Location &at : locations[k])
      ++counts[2 * k + (medium.is_fluid(at.cell) ? 1 : 0)];
  sum_over(comm, counts);
  for (std::size_t k = 0; k < locations.size(); ++k) {
    in_fluid[k] =
        counts[2 * k] == 0 || (counts[2 * k + 1] > 0 && prefers_fluid && prefers_fluid(k));
    std::vector<Location> kept;
    for (const Location &at : locations[k])
      if (medium.is_fluid(at.cell) == in_fluid[k])
        kept.push_back({at.cell, at.point, 1 / counts[2 * k + (in_fluid[k] ? 1 : 0)]});
    locations[k] = kept;
  }
  return in_fluid;
}

std::vector<double> sizes_at(const MeshPart &part, const std::vector<Vec3> &points) {
  const auto locations = locate(part, points, [](std::size_t) { return "A source or receiver"; });
  std::vector<std::pair<double, double>> around(part.vertices.size()); // volume and count
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell) {
    const double volume = part.cell(cell).volume();
    for (unsigned corner = 0; corner <= part.dim; ++corner) {
      auto &[sum, count] = around[part.cells[cell][corner]];
      sum += volume;
      ++count;
    }
  }
  std::vector<double> sizes(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    for (const Location &at : locations[k])
      for (unsigned corner = 0; corner < 4; ++corner) {
        const auto [volume, count] = around[part.cells[at.cell][corner]];
        sizes[k] += at.share * at.point[corner] * side_of(volume / count, part.dim);
      }
  sum_over(part.comm, sizes);
  return sizes;
}

} // namespace tetwave::internal
