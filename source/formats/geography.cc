#include <tetwave/formats/geography.h>

#include "base/errors.h"
#include "base/linear_algebra.h"
#include "base/text.h"

#include <Eigen/Geometry>

#ifdef TETWAVE_WITH_PROJ
#include <geodesic.h>
#include <proj.h>
#endif

namespace tetwave {

using namespace internal;

namespace {
constexpr double degree = pi / 180;
} // namespace

/// From longitude and latitude to east and north, or back.
struct Geography::Projection {
#ifdef TETWAVE_WITH_PROJ
  using Object = std::unique_ptr<PJ, decltype(&proj_destroy)>;

  explicit Projection(std::string crs) {
    proj_context_set_enable_network(context.get(), 0);
    proj_log_func(context.get(), nullptr, [](void *, int, const char *) {});
    if (crs.find_first_not_of("0123456789") == std::string::npos)
      crs = "EPSG:" + crs;
    else if (fold_name(crs).rfind("epsg:", 0) == 0)
      crs = "EPSG:" + trim(crs.substr(crs.find(':') + 1));
    else if (crs.find("proj=") != std::string::npos && crs.find("type=crs") == std::string::npos)
      crs += " +type=crs";
    else if (crs.find_first_of(":[=") == std::string::npos) // PROJ would guess from a name
      reject("'{}' is not a code such as EPSG:32611, a PROJ string or WKT", excerpt(crs));
    const auto own = [](PJ *object) { return Object(object, proj_destroy); };
    Object target = own(proj_create(context.get(), crs.c_str()));
    if (!target)
      reject("PROJ does not know '{}'", excerpt(crs));
    // A shift of the datum, or a system of heights, is wrapped around the map itself.
    while (proj_get_type(target.get()) == PJ_TYPE_BOUND_CRS ||
           proj_get_type(target.get()) == PJ_TYPE_COMPOUND_CRS)
      target = own(proj_get_type(target.get()) == PJ_TYPE_BOUND_CRS
                       ? proj_get_source_crs(context.get(), target.get())
                       : proj_crs_get_sub_crs(context.get(), target.get(), 0));
    const Object system = own(proj_crs_get_coordinate_system(context.get(), target.get()));
    double metres = 0;
    if (system)
      proj_cs_get_axis_info(context.get(), system.get(), 0, nullptr, nullptr, nullptr, &metres,
                            nullptr, nullptr, nullptr);
    if (proj_get_type(target.get()) != PJ_TYPE_PROJECTED_CRS || metres != 1)
      reject("'{}' is not a map projection in metres, such as a UTM zone", excerpt(crs));
    const Object raw =
        own(proj_create_crs_to_crs(context.get(), "EPSG:4326", crs.c_str(), nullptr));
    if (raw)
      transform = own(proj_normalize_for_visualization(context.get(), raw.get()));
    if (!transform)
      reject("PROJ finds no way from latitude and longitude to '{}'", excerpt(crs));
  }

  std::array<double, 2> apply(bool forward, double a, double b) const {
    const PJ_COORD result =
        proj_trans(transform.get(), forward ? PJ_FWD : PJ_INV, proj_coord(a, b, 0, 0));
    return {result.v[0], result.v[1]};
  }

  /// From latitudes and longitudes.
  static Course geodesic(const std::array<double, 2> &from, const std::array<double, 2> &to) {
    geod_geodesic wgs84{};
    geod_init(&wgs84, 6378137, 1 / 298.257223563);
    Course course{};
    geod_inverse(&wgs84, from[0], from[1], to[0], to[1], &course.metres, &course.azimuth,
                 &course.back_azimuth);
    return course;
  }

  std::unique_ptr<PJ_CONTEXT, decltype(&proj_context_destroy)> context{proj_context_create(),
                                                                       proj_context_destroy};
  Object transform{nullptr, proj_destroy};
#else
  explicit Projection(const std::string &) {
    reject("this tetwave was built without PROJ (libproj-dev), which a CRS needs");
  }
  std::array<double, 2> apply(bool, double, double) const {
    return {};
  }
  static Course geodesic(const std::array<double, 2> &, const std::array<double, 2> &) {
    return {};
  }
#endif
  /// Each property of a model asks for the same point.
  std::optional<std::pair<Coordinates<3>, std::array<double, 2>>> last;
};

Geography::Geography(std::optional<Axes> axes, const std::string &crs)
    : axes(axes), projection(crs.empty() ? nullptr : std::make_shared<Projection>(crs)) {}

std::array<Coordinates<3>, 3> Geography::turn(const std::array<Coordinates<3>, 3> &tensor) const {
  if (z_is_up())
    return tensor;
  const Coordinates<3> last = turn(tensor[2]);
  return {turn(tensor[1]), turn(tensor[0]), {-last[0], -last[1], -last[2]}};
}

Geography Geography::with_grid_north() const {
  Geography copy = *this;
  copy.has_true_north = false;
  return copy;
}

Geography::Course Geography::course(const Coordinates<3> &from, const Coordinates<3> &to) const {
  const Coordinates<3> way = turn(Coordinates<3>{to[0] - from[0], to[1] - from[1], 0});
  const double bearing = std::atan2(way[0], way[1]) / degree;
  Course found = projection ? Projection::geodesic(degrees(from), degrees(to))
                            : Course{std::hypot(way[0], way[1]), bearing, bearing};
  if (!has_true_north)
    found.azimuth = found.back_azimuth = bearing;
  return {found.metres, std::fmod(found.azimuth + 360, 360),
          std::fmod(found.back_azimuth + 540, 360)};
}

namespace {

/// The courses of steps of so many metres to the map's east, and to its north.
constexpr double short_step = 10;
std::array<Geography::Course, 2> short_courses(const Geography &geography,
                                               const Coordinates<3> &x) {
  const auto towards = [&](const Coordinates<3> &way) {
    const Coordinates<3> step = geography.turn(way);
    return geography.course(x, {x[0] + step[0], x[1] + step[1], x[2]});
  };
  return {towards({short_step, 0, 0}), towards({0, short_step, 0})};
}

} // namespace

double Geography::convergence(const Coordinates<3> &point) const {
  if (!projection || !has_true_north)
    return 0;
  const auto [east, north] = short_courses(*this, point);
  // A map that is not conformal shears the right angle between the two.
  const double shear = std::remainder(east.azimuth - north.azimuth - 90, 360);
  if (std::abs(shear) > 90)
    reject("the map of Coordinates/CRS is a mirror image of the ground; take one with the axes "
           "east and north");
  // The direction on the map of a step that goes neither east nor west on the ground.
  const double angle = std::atan2(north.metres * std::sin(degree * north.azimuth),
                                  east.metres * std::sin(degree * east.azimuth)) /
                       degree;
  constexpr double noise = 1e-4;
  return std::abs(angle) < noise ? 0 : angle;
}

Coordinates<3> Geography::turn(const Coordinates<3> &v, const Coordinates<3> &point) const {
  const double angle = degree * convergence(point);
  return turn(Coordinates<3>{std::cos(angle) * v[0] - std::sin(angle) * v[1],
                             std::sin(angle) * v[0] + std::cos(angle) * v[1], v[2]});
}

std::array<Coordinates<3>, 3> Geography::turn(const std::array<Coordinates<3>, 3> &tensor,
                                              const Coordinates<3> &point) const {
  const Mat3 rotation(Eigen::AngleAxisd(degree * convergence(point), Vec3::UnitZ()));
  const Mat3 turned = rotation * Mat3::NullaryExpr([&](Index a, Index i) { return tensor[a][i]; }) *
                      rotation.transpose();
  std::array<Coordinates<3>, 3> result{};
  for (Index k = 0; k < 9; ++k)
    result[k / 3][k % 3] = turned(k / 3, k % 3);
  return turn(result);
}

Warnings Geography::check_scale(const Coordinates<3> &point) const {
  for (const Course &course : projection
                                  ? short_courses(*this, point)
                                  : std::array<Course, 2>{{{short_step, 0, 0}, {short_step, 0, 0}}})
    if (std::abs(short_step / course.metres - 1) > 0.01)
      return {
          {"map-scale",
           fmt::format(
               "The map of Coordinates/CRS shows lengths here {:.3g} times as long as they are, "
               "and travel times are off by as much. Take a local one, such as a UTM zone.",
               short_step / course.metres)}};
  return {};
}

Coordinates<3> Geography::place(double latitude, double longitude) const {
  if (!projection)
    reject("latitudes and longitudes need the mesh's map projection; set Coordinates/CRS");
  const auto [east, north] = projection->apply(true, longitude, latitude);
  if (!(std::abs(latitude) <= 90 && std::abs(longitude) <= 360) || !std::isfinite(east + north))
    reject("latitude {:g}, longitude {:g} is not on the map of Coordinates/CRS", latitude,
           longitude);
  return turn(Coordinates<3>{east, north, 0});
}

std::array<double, 2> Geography::degrees(const Coordinates<3> &point) const {
  if (!projection)
    reject("latitudes and longitudes need the mesh's map projection; set Coordinates/CRS");
  if (!projection->last || projection->last->first != point) {
    const auto [longitude, latitude] = projection->apply(false, turn(point)[0], turn(point)[1]);
    if (!std::isfinite(latitude + longitude))
      reject("x = {:g}, y = {:g} is not on the map of Coordinates/CRS", point[0], point[1]);
    projection->last = {point, {latitude, longitude}};
  }
  return projection->last->second;
}

} // namespace tetwave
