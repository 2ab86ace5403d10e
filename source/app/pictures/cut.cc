#include "app/pictures/view.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/setup/regions.h"

namespace tetwave::app {

using namespace internal;

namespace {

enum Kind { edge, interface, reflecting, absorbing, pml, n_kinds };
constexpr std::array<const char *, n_kinds> names{"", "interface", "reflecting", "absorbing",
                                                  "pml"};
constexpr std::array<const char *, n_kinds> colours{"#555", "#333", "#000", "#D55E00", "#009E73"};

/// For each face that the plane cuts: its kind, and both ends on the canvas.
std::vector<double> segments_of(const Subject &subject, const View &view) {
  const MeshPart &part = subject.mesh.data();
  const Vec3 normal = view.axes.col(0).cross(view.axes.col(1));
  const BoundaryMap boundary(part, subject.setup.boundaries,
                             medium_of_regions(part, subject.setup.materials));
  std::vector<double> numbers;
  for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
    const std::uint32_t other = part.other_side[side];
    if (other < side || !part.is_face(side))
      continue;
    std::vector<double> ends;
    for (unsigned k = 0; k < part.dim; ++k) {
      const Vec3 &a = part.vertices[part.cells[side / 4][face_vertices[side % 4][k]]];
      const Vec3 &b = part.vertices[part.cells[side / 4][face_vertices[side % 4][(k + 1) % 3]]];
      if (part.dim == 2)
        ends.insert(ends.end(), {a[0], a[1]});
      else if (const double from = normal.dot(a - view.origin), to = normal.dot(b - view.origin);
               (from > 0) != (to > 0))
        for (const double coordinate :
             Eigen::Vector2d(view.project(a + from / (from - to) * (b - a))))
          ends.push_back(coordinate);
    }
    if (ends.empty())
      continue;
    const auto is_among = [&](const Sides &sides) {
      return std::binary_search(sides.begin(), sides.end(), side);
    };
    numbers.push_back(
        other != side
            ? (part.cell_regions[side / 4] == part.cell_regions[other / 4] ? edge : interface)
        : is_among(boundary.pml)       ? pml
        : is_among(boundary.absorbing) ? absorbing
                                       : reflecting);
    numbers.insert(numbers.end(), ends.begin(), ends.end());
  }
  return gather_all(part.comm, numbers);
}

} // namespace

Cut::Cut(const Subject &subject, const View &section) {
  const std::vector<double> numbers = segments_of(subject, section);
  std::array<std::string, n_kinds> paths;
  for (std::size_t i = 0; i < numbers.size(); i += 5)
    paths[static_cast<std::size_t>(numbers[i])] +=
        "M" + section.canvas.point(numbers[i + 1], numbers[i + 2]) + " " +
        section.canvas.point(numbers[i + 3], numbers[i + 4]);
  constexpr std::size_t max_bytes = 700'000;
  double indent = 200;
  for (unsigned kind = 0; kind < n_kinds; ++kind) {
    if (paths[kind].empty() || paths[kind].size() > max_bytes)
      continue;
    (kind == edge ? cells : outlines) +=
        fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\" "
                    "stroke-linecap=\"round\"/>\n",
                    paths[kind], colours[kind],
                    kind == edge        ? 0.25
                    : kind == interface ? 0.9
                                        : 2.2);
    if (kind != edge)
      legend += section.canvas.remark(
          fmt::format("{} {}", kind == interface ? "\u2500" : "\u25AC", names[kind]),
          fmt::format(" fill=\"{}\"", colours[kind]).c_str(), std::exchange(indent, indent + 105));
  }
}

Figure draw_model(const Subject &subject, const View &section, const Cut &cut) {
  double low = std::numeric_limits<double>::infinity();
  double high = 0;
  for (const std::optional<double> &speed : section.speeds)
    if (speed)
      std::tie(low, high) = std::pair(std::min(low, *speed), std::max(high, *speed));
  const bool varies = high > (1 + 1e-9) * low;
  Raster raster{section.width, {}, Raster::speeds};
  for (const std::optional<double> &speed : section.speeds)
    raster.values.push_back(static_cast<float>(!speed   ? std::nan("")
                                               : varies ? 2 * (*speed - low) / (high - low) - 1
                                                        : 0));
  const Canvas &canvas = section.canvas;
  return canvas.finish("model",
                       fmt::format("P wave speed{}{} on {}",
                                   varies || high == 0 ? "" : fmt::format(" ({:.4g})", high),
                                   cut.cells.empty() ? "" : " and cells", section.title),
                       canvas.image(raster, raster.height()) + cut.cells + cut.outlines +
                           section.markers(subject) + cut.legend +
                           canvas.remark("\u2726 source", " fill=\"#CC0077\"") +
                           canvas.remark("\u25BC receiver", "", 95) +
                           (varies ? canvas.colour_bar(Raster::speeds, fmt::format("{:.4g}", low),
                                                       fmt::format("{:.4g}", high))
                                   : ""));
}

} // namespace tetwave::app
