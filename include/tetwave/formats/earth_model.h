#pragma once

#include <tetwave/formats/geography.h>
#include <tetwave/mesh/meshing.h>
#include <tetwave/simulation/setup.h>

#include <filesystem>
#include <map>

namespace tetwave {

namespace internal {
class Interpolant;
}

/// The last three are the angles of Material::turned(), in degrees.
enum class Property { density, p_speed, s_speed, qp, qs, q_kappa, tilt, azimuth, twist };

/// What some files do not say.
struct ModelOptions {
  Geography geography = Geography();
  /// The z of depth 0.
  double datum = 0;
  /// For values without a unit: true for km/s and g/cm3, false to take them as they are. If it is
  /// empty, they must look like SI units.
  std::optional<bool> in_kilometres;
  /// Whether the nearest value holds outside the grid. If not, a point there is an InputError.
  bool extends = false;

  /// For raw binary, SEG-Y, and HDF5 without dimension scales: the axes by which the file counts,
  /// slowest first, such as "xyz".
  std::string order;
  /// For raw binary and SEG-Y, along x, y and z: the first sample's place and the step, which may
  /// be negative. Along an axis with one sample the model is constant.
  std::optional<Coordinates<3>> origin;
  std::optional<Coordinates<3>> spacing;
  /// For raw binary.
  std::optional<std::array<std::size_t, 3>> counts;
  /// With 2, the model is a vertical section along x, and at() takes its z from a point's y. A grid
  /// may then have two axes, x and the vertical, and one with three is cut at y = 0. The four
  /// members above are still for x, y and z.
  unsigned dimension = 3;
};

/// Material properties from files, in SI units: 1-D models in .nd and .tvel, and grids in netCDF,
/// HDF5, SEG-Y, raw binary and SPECFEM's tomography text. Binary grids are read in tiles, when a
/// point in one is asked for. Copies are cheap, and are not for several threads at once.
///
/// @code
/// tetwave::EarthModel model;
/// tetwave::Remarks remarks;
/// model.read("crust.nd", {}, remarks);
/// setup.materials = {model.region(true)};
/// @endcode
class EarthModel {
public:
  /// Takes the properties that the file has, or just one. SEG-Y and raw files need to be told it.
  void read(const std::filesystem::path &file, const ModelOptions &options, Remarks &remarks,
            std::optional<Property> only = {});

  bool has(Property property) const { return fields.count(property) > 0; }

  /// Linear along each axis. A fill value near the point is an InputError.
  double at(Property property, const Coordinates<3> &point) const;

  /// Whether any property is from a grid.
  bool has_grid() const;

  /// The model for one region of a mesh, from points that are spread through it. It passes over
  /// the samples of rock, water or air if the region has none of that inside, so that they do not
  /// bleed into it at its faces. Water has an S speed of 0, and air a density under 20 kg/m3.
  EarthModel within(const std::vector<Coordinates<3>> &points, bool is_elastic,
                    Remarks &remarks) const;

  /// The z at which a 1-D model jumps, for LayeredBox::interfaces.
  const std::vector<double> &discontinuities() const { return jumps; }

  /// Whether ModelOptions::datum matters.
  bool uses_depth() const { return has_depths; }

  /// Whether it is known to be constant between two z.
  bool is_uniform(Property property, double low, double high) const;

  /// With attenuation if there is a Q. An elastic one is a fluid where the S speed is 0, and
  /// elsewhere takes only the samples of solids.
  MaterialRegion<3> region(bool is_elastic) const;

  /// For the library's own use.
  struct Field {
    std::function<double(const Coordinates<3> &)> at;
    std::function<bool(double low, double high)> is_uniform = {};
    /// Null for a 1-D model.
    std::shared_ptr<internal::Interpolant> grid = {};
    /// The grids of S speed and density, if they have the same axes.
    std::array<std::shared_ptr<internal::Interpolant>, 2> alike = {};
  };

private:
  friend class ModelGrid;

  /// The matters whose samples make up a field at a place; nothing if all do.
  std::optional<std::array<bool, 3>> matters_at(const Field &field,
                                                const Coordinates<3> &place) const;
  /// In the coordinates of the files.
  Coordinates<3> place_of(const Coordinates<3> &point) const {
    return is_section ? Coordinates<3>{point[0], 0, point[1]} : point;
  }

  std::map<Property, Field> fields;
  bool is_section = false;
  std::vector<double> jumps;
  bool has_depths = false;
  /// Whether the samples of solids, of fluids and of air count.
  std::array<bool, 3> takes{true, true, true};
  /// Whether only those of solids count where there is an S speed.
  bool keeps_solids_apart = false;
};

/// Topography or an interface from the one 2-D variable of a netCDF or HDF5 file.
LayeredBox<3>::Surface read_gridded_surface(const std::filesystem::path &file,
                                            const ModelOptions &options, Remarks &remarks);

} // namespace tetwave
