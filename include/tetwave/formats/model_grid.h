#pragma once

/// \file
/// The samples of a gridded model as the unknowns of an inversion, and files of them.

#include <tetwave/formats/earth_model.h>
#include <tetwave/studies/gradient.h>

namespace tetwave {

/// Some properties of a model on one grid of up to 1e8 points. A vector has a value at each point,
/// for one property after another. Fill values are 0.
class ModelGrid {
public:
  struct Axis {
    /// "x", "y", "z", "latitude" or "longitude". The vertical of a section is "y".
    std::string name;
    /// In the mesh's coordinates, or in degrees.
    std::vector<double> values;
  };
  /// By ModelProperty, the model that a material takes it from, as from EarthModel::within(); or
  /// none.
  using Use = std::array<std::optional<EarthModel>, 3>;

  /// `uses` is by material of the set-up. If it is empty, all take all of the model.
  ModelGrid(const EarthModel &model, std::vector<ModelProperty> properties,
            std::vector<Use> uses = {});

  /// A new grid over a mesh, with the values of its materials. Points outside it take those of the
  /// nearest above or below. Collective.
  template <int dim>
  static ModelGrid over(const SimulationMesh<dim> &mesh,
                        const std::vector<MaterialRegion<dim>> &materials, double spacing,
                        std::vector<ModelProperty> properties);

  template <int dim>
  ModelBasis<dim> basis() const;

  /// Slowest first.
  std::vector<Axis> axes() const;
  /// Where each point of the grid lies in the mesh. In two dimensions z is 0.
  std::vector<Coordinates<3>> positions() const;
  /// Whether each point is in a fluid or in the air, by an S speed of 0.
  std::vector<bool> is_fluid() const;

  /// A netCDF file on the model's own axes, which EarthModel reads. It also has the model's other
  /// properties on that grid.
  void write_model(const std::filesystem::path &file, const std::vector<double> &values) const;
  /// A netCDF file on the model's own axes, with the derivatives by the properties.
  void write_gradient(const std::filesystem::path &file, const std::vector<double> &by_entry) const;

private:
  const internal::Interpolant &grid() const;
  void write(const std::filesystem::path &file, const std::vector<double> &values,
             bool is_model) const;

  EarthModel model;
  std::vector<ModelProperty> properties;
  std::vector<Use> uses;
  std::size_t n_points = 1;
};

} // namespace tetwave
