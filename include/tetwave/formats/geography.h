#pragma once

#include <tetwave/base/types.h>
#include <tetwave/base/warning.h>

#include <memory>
#include <optional>

namespace tetwave {

/// Where x, y and z point.
enum class Axes { east_north_up, north_east_down };

/// How a mesh, in metres, lies on the Earth. It is not for several threads at once.
class Geography {
public:
  /// Without `axes` they are taken as east, north and up. `crs` is a map projection that PROJ
  /// knows, such as "EPSG:32611", and is needed only for latitudes and longitudes.
  explicit Geography(std::optional<Axes> axes = {}, const std::string &crs = "");

  bool has_axes() const { return axes.has_value(); }
  bool has_crs() const { return projection != nullptr; }
  bool z_is_up() const { return axes != Axes::north_east_down; }

  /// From east, north and up to the mesh's axes, and also back.
  Coordinates<3> turn(const Coordinates<3> &v) const {
    return z_is_up() ? v : Coordinates<3>{v[1], v[0], -v[2]};
  }
  std::array<Coordinates<3>, 3> turn(const std::array<Coordinates<3>, 3> &tensor) const;

  /// In degrees: how far the map's north is clockwise from true north at a point. It is 0 without a
  /// CRS, and after with_grid_north().
  double convergence(const Coordinates<3> &point) const;
  /// From true east, north and up at a point to the mesh's axes.
  Coordinates<3> turn(const Coordinates<3> &v, const Coordinates<3> &point) const;
  std::array<Coordinates<3>, 3> turn(const std::array<Coordinates<3>, 3> &tensor,
                                     const Coordinates<3> &point) const;
  /// A copy that takes the map's north for the true one.
  Geography with_grid_north() const;

  /// Along the ground from one point to another.
  struct Course {
    double metres;
    /// In degrees from true north, at the first point towards the second, and back.
    double azimuth;
    double back_azimuth;
  };
  /// On the ellipsoid with a CRS, and else in the plane.
  Course course(const Coordinates<3> &from, const Coordinates<3> &to) const;

  /// If the map stretches lengths at a point by more than a percent.
  Warnings check_scale(const Coordinates<3> &point) const;

  /// The point at z = 0 with these degrees on WGS 84.
  Coordinates<3> place(double latitude, double longitude) const;
  /// Latitude and longitude.
  std::array<double, 2> degrees(const Coordinates<3> &point) const;

private:
  struct Projection;
  std::optional<Axes> axes;
  std::shared_ptr<Projection> projection;
  bool has_true_north = true;
};

/// What a reader has to say of a file.
struct Remarks {
  /// What it understood, with units and axes.
  std::vector<std::string> notes;
  Warnings warnings;
};

} // namespace tetwave
