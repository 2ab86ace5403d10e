#include <tetwave/formats/geography.h>

#include "base/errors.h"
#include "base/text.h"

#ifdef TETWAVE_WITH_PROJ
#include <proj.h>
#endif

namespace tetwave {

using namespace internal;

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
    const Object target = own(proj_create(context.get(), crs.c_str()));
    if (!target)
      reject("PROJ does not know '{}'", excerpt(crs));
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
