#include "app/pictures/view.h"

#include "space/mesh_part.h"

#include <tetwave/simulation/placing.h>

namespace tetwave::app {

using namespace internal;

namespace {

void lay_pixels(View &view, const Canvas::Span &across, const Canvas::Span &up, double n_pixels) {
  const double side = std::sqrt(view.canvas.width * view.canvas.height / n_pixels);
  view.width = std::lround(view.canvas.width / side);
  const long n_rows = std::lround(view.canvas.height / side);
  for (long row = 0; row < n_rows; ++row)
    for (std::size_t column = 0; column < view.width; ++column) {
      const double u = (static_cast<double>(column) + 0.5) / static_cast<double>(view.width);
      const double v = (static_cast<double>(row) + 0.5) / static_cast<double>(n_rows);
      view.points.push_back(to_coordinates(
          view.origin + view.axes * Eigen::Vector2d(across.from + u * (across.to - across.from),
                                                    up.to + v * (up.from - up.to))));
    }
}

void sample_speeds(View &view, const Subject &subject) {
  view.speeds =
      sample_materials<3>(subject.mesh, subject.setup.materials, view.points,
                          [up = subject.mesh.data().dim - 1](const Material<3> &material) {
                            const unsigned a = material.n_components() - 1;
                            return std::sqrt(material.stiffness(a, up, a, up) / material.inertia());
                          });
}

View whole_plane(const Subject &subject, double n_pixels) {
  const MeshPart &part = subject.mesh.data();
  const Canvas::Span across{"x", part.lower[0], part.upper[0], subject.unit("m")};
  Canvas::Span up{"y", part.lower[1], part.upper[1], subject.unit("m")};
  if (!subject.z_is_up)
    std::swap(up.from, up.to);
  View view{"the plane", Vec3::Zero(), Eigen::Matrix<double, 3, 2>::Identity(),
            Canvas(across, up, true)};
  lay_pixels(view, across, up, n_pixels);
  sample_speeds(view, subject);
  return view;
}

/// Without the faint points of a fault or a surface.
std::vector<Source<3>> strong_sources(const Subject &subject) {
  const auto strength = [](const Source<3> &source) {
    return to_vec3(source.force).norm() + to_vec3(source.moment[0]).norm() +
           to_vec3(source.moment[1]).norm() + to_vec3(source.moment[2]).norm();
  };
  double greatest = 0;
  for (const Source<3> &source : subject.setup.sources)
    greatest = std::max(greatest, source.is_part ? strength(source) : 0);
  std::vector<Source<3>> strong;
  std::copy_if(subject.setup.sources.begin(), subject.setup.sources.end(),
               std::back_inserter(strong), [&](const Source<3> &source) {
                 return !source.is_plane_wave() &&
                        (!source.is_part || strength(source) >= 0.1 * greatest);
               });
  return strong;
}

} // namespace

View View::section(const Subject &subject, double n_pixels) {
  const MeshPart &part = subject.mesh.data();
  if (part.dim == 2)
    return whole_plane(subject, n_pixels);
  const Vec3 size = part.upper - part.lower;
  const Vec3 centre = (part.lower + part.upper) / 2;
  Eigen::AlignedBox3d sources;
  for (const Source<3> &source : strong_sources(subject))
    sources.extend(to_vec3(source.position));
  // A hair off, so that the plane holds no face.
  Vec3 through = sources.isEmpty() ? centre : Vec3(sources.center());
  const double unit = std::pow(10, std::floor(std::log10(size.norm())) - 3);
  const Vec3 rounded = unit * (through / unit).array().round() + 0.0;
  through += 1e-6 * (centre + size.cwiseProduct(Vec3(0.11, 0.23, 0)) - through);
  through[2] = 0;
  Vec3 way = 1e-3 * size.head<2>().norm() * Vec3::Unit(size[1] > size[0] ? 1 : 0);
  for (const Receiver<3> &receiver : subject.setup.receivers)
    if (const Vec3 own = (to_vec3(receiver.position) - through).cwiseProduct(Vec3(1, 1, 0));
        own.norm() > way.norm())
      way = own;
  Index axis = 0;
  const bool is_aligned = way.normalized().cwiseAbs().maxCoeff(&axis) > 0.999;
  way = is_aligned ? Vec3::Unit(axis) : way.normalized();
  through[axis] = is_aligned ? 0 : through[axis];

  Canvas::Span across{is_aligned ? std::string(1, "xy"[axis]) : "distance from the source", -1e300,
                      1e300, subject.unit("m")};
  for (Index d = 0; d < 2; ++d)
    if (way[d] != 0) {
      const Eigen::Array2d ends =
          (Eigen::Array2d(part.lower[d], part.upper[d]) - through[d]) / way[d];
      across.from = std::max(across.from, ends.minCoeff());
      across.to = std::min(across.to, ends.maxCoeff());
    }
  Canvas::Span up{"z", part.lower[2], part.upper[2], subject.unit("m")};
  if (!subject.z_is_up)
    std::swap(up.from, up.to);
  View view{is_aligned ? fmt::format("the section {} = {:.6g}", "yx"[axis], rounded[1 - axis])
                       : std::string("the section through source and farthest receiver"),
            through,
            {},
            Canvas(across, up, true)};
  view.axes << way, Vec3::UnitZ();
  lay_pixels(view, across, up, n_pixels);
  sample_speeds(view, subject);
  return view;
}

View View::surface(const Subject &subject, double n_pixels) {
  const MeshPart &part = subject.mesh.data();
  const int first = subject.z_is_up ? 0 : 1;
  const auto span = [&](int d) {
    return Canvas::Span{std::string(1, "xy"[d]), part.lower[d], part.upper[d], subject.unit("m")};
  };
  const bool is_acoustic = subject.is_acoustic; // whose free surface has no pressure
  View view{is_acoustic ? "a sheet just below the top" : "the top surface",
            Vec3::Zero(),
            {},
            Canvas(span(first), span(1 - first), true)};
  view.axes << Vec3::Unit(first), Vec3::Unit(1 - first);
  lay_pixels(view, span(first), span(1 - first), n_pixels);
  const auto heights = surface_heights<3>(subject.mesh, view.points, subject.z_is_up);
  const double inwards =
      (subject.z_is_up ? -1 : 1) * (part.upper - part.lower)[2] * (is_acoustic ? 0.02 : 1e-7);
  for (std::size_t k = 0; k < heights.size(); ++k)
    view.points[k][2] = heights[k].value_or(part.upper[2]) + inwards;
  sample_speeds(view, subject);
  return view;
}

std::string View::markers(const Subject &subject) const {
  const auto draw = [&](const auto &items, const char *few, const char *colour) {
    std::string path;
    for (std::size_t k = 0; k < items.size(); k += items.size() / 400 + 1)
      if (const Eigen::Vector2d at = project(to_vec3(items[k].position));
          canvas.holds(at[0], at[1]))
        path += "M" + canvas.point(at[0], at[1]) + (items.size() > 40 ? "m-1-1h2v2h-2z" : few);
    return fmt::format("<path d=\"{}\" fill=\"{}\" stroke=\"#fff\" stroke-width=\"{}\"/>\n", path,
                       colour, items.size() > 40 ? 0 : 0.7);
  };
  return draw(subject.setup.receivers, "l5-9h-10z", "#000") +
         draw(strong_sources(subject), "m0-8l2 6l6 2l-6 2l-2 6l-2-6l-6-2l6-2z", "#CC0077");
}

} // namespace tetwave::app
