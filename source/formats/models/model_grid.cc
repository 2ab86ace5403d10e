#include <tetwave/formats/model_grid.h>

#include "base/errors.h"
#include "base/files.h"
#include "formats/earth.h"
#include "formats/models/matter.h"
#include "formats/netcdf_file.h"
#include "inversion/model_basis.h"
#include "simulation/setup/regions.h"

namespace tetwave {

using namespace internal;

namespace {

constexpr double max_grid_points = 1e8;

// The first three of Property are those of ModelProperty.
Property as_property(ModelProperty property) {
  return static_cast<Property>(property);
}

/// A grid's axes as a model file has them. A section's file lacks the axis across it.
std::vector<GridAxis> axes_in_files(const Grid &grid, bool is_section) {
  std::vector<GridAxis> axes(grid.axes.begin(), grid.axes.end());
  const auto across = std::find_if(axes.begin(), axes.end(), [](const GridAxis &axis) {
    return axis.kind == GridAxis::y && axis.values.size() == 1;
  });
  if (is_section && across != axes.end()) {
    axes.erase(across);
    for (GridAxis &axis : axes)
      axis.kind = axis.kind == GridAxis::z ? GridAxis::y : axis.kind;
  }
  return axes;
}

/// Even axes over a mesh. The vertical is the last, and a plane has one sample across.
std::array<GridAxis, 3> axes_over(const MeshPart &part, double spacing) {
  require_positive("the grid's spacing", spacing);
  const Eigen::Array3d counts = ((part.upper - part.lower).array() / spacing - 1e-6).ceil() + 1;
  if (counts.prod() > max_grid_points)
    reject("the grid would have {:.3g} points, more than the limit of {:g}", counts.prod(),
           max_grid_points);
  std::array<GridAxis, 3> axes{{{GridAxis::x, {}}, {GridAxis::y, {}}, {GridAxis::z, {}}}};
  for (Index d = 0; d < 3; ++d) {
    const RealVector values =
        RealVector::LinSpaced(static_cast<Index>(counts[d]), part.lower[d], part.upper[d]);
    axes[part.dim == 2 && d > 0 ? 3 - d : d].values.assign(values.begin(), values.end());
  }
  return axes;
}

/// Gives each column that is not a number the nearest that is one: within runs of `run` columns, or
/// else anywhere.
void fill_gaps(RealMatrix &values, Index run) {
  for (const Index span : {run, values.cols()})
    for (Index first = 0; first < values.cols(); first += span) {
      for (Index k = first + 1; k < first + span; ++k)
        if (std::isnan(values(0, k)))
          values.col(k) = values.col(k - 1);
      for (Index k = first + span - 1; k-- > first;)
        if (std::isnan(values(0, k)))
          values.col(k) = values.col(k + 1);
    }
  if (values.hasNaN())
    reject("no point of the grid lies in the mesh; take a smaller spacing");
}

Grid grid_in_memory(const std::array<GridAxis, 3> &axes, const RealVector &samples) {
  return {axes,
          [values = std::make_shared<const RealVector>(samples), rows = axes[1].values.size(),
           row = axes[2].values.size()](const Grid::Counts &start, const Grid::Counts &counts) {
            std::vector<double> tile;
            for (std::size_t k = 0; k < counts[0] * counts[1]; ++k) {
              const double *first =
                  values->data() +
                  ((start[0] + k / counts[1]) * rows + start[1] + k % counts[1]) * row + start[2];
              tile.insert(tile.end(), first, first + counts[2]);
            }
            return tile;
          }};
}

} // namespace

ModelGrid::ModelGrid(const EarthModel &model, std::vector<ModelProperty> properties,
                     std::vector<Use> uses)
    : model(model), properties(std::move(properties)), uses(std::move(uses)) {
  if (this->properties.empty())
    reject("a ModelGrid needs a property");
  for (const ModelProperty property : this->properties) {
    const std::string &name = property_names()[static_cast<std::size_t>(property)];
    if (!model.has(as_property(property)) || !model.fields.at(as_property(property)).grid)
      reject("the model has no grid of {}", name);
    if (!model.fields.at(as_property(property)).grid->has_axes_of(grid()))
      reject("the model has {} on another grid than the other properties", name);
  }
  const Grid &own = grid().given();
  for (const GridAxis &axis : own.axes) {
    n_points *= axis.values.size();
    if (own.from_mesh || (axis.stored && axis.stored->values.size() != axis.values.size()))
      reject("the model's grid has a map of its own, or goes round the earth");
  }
  if (static_cast<double>(n_points) > max_grid_points)
    reject("the model's grid has {} points, more than the limit of {:g}", n_points,
           max_grid_points);
}

const Interpolant &ModelGrid::grid() const {
  return *model.fields.at(as_property(properties[0])).grid;
}

template <int dim>
ModelGrid ModelGrid::over(const SimulationMesh<dim> &mesh,
                          const std::vector<MaterialRegion<dim>> &materials, double spacing,
                          std::vector<ModelProperty> properties) {
  const MeshPart &part = mesh.data();
  const std::array<GridAxis, 3> axes = axes_over(part, spacing);
  // A point on an interface takes one side, so that water and rock do not mix.
  const Vec3 hair = 1e-6 * (part.upper - part.lower);
  std::vector<Vec3> points;
  for (const double x : axes[0].values)
    for (const double y : axes[1].values)
      for (const double z : axes[2].values)
        points.emplace_back(
            ((part.dim == 3 ? Vec3(x, y, z) : Vec3(x, z, 0)) + hair).cwiseMin(part.upper - hair));
  SimulationSetup<dim> setup;
  setup.materials = materials;
  const std::vector<MaterialRegion<3>> regions = with_dimension<3>(setup).materials;
  RealMatrix values =
      mean_at_points(part, regions, points, 3, [](std::size_t, const Material<3> &material) {
        return RealVector(isotropic_values(material));
      });
  fill_gaps(values, length(axes[2].values));

  EarthModel model;
  model.is_section = part.dim == 2;
  ModelOptions options;
  std::tie(options.dimension, options.extends) = std::pair(part.dim, true);
  const bool has_solid = values.row(2).maxCoeff() > 0;
  for (Index k = 0; k < (has_solid ? 3 : 2); ++k) {
    const auto own = std::make_shared<Interpolant>(grid_in_memory(axes, values.row(k)), options,
                                                   "the grid", 1, std::array{0.0, 1e300});
    model.fields[static_cast<Property>(k)] = {
        [own](const Coordinates<3> &x) { return own->at(x); }, {}, own};
  }
  for (auto &[property, field] : model.fields)
    field.alike[0] = has_solid ? model.fields.at(Property::s_speed).grid : nullptr;

  // Each material takes the samples of the matters that it has.
  std::vector<double> n_cells(2 * regions.size());
  const std::vector<std::size_t> indices = material_indices(part.cell_tags, regions);
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      const std::size_t index = indices[part.cell_regions[cell]];
      ++n_cells[2 * index + (regions[index].at(to_coordinates(part.cell(cell).centre())).is_fluid()
                                 ? fluid
                                 : solid)];
    }
  });
  sum_over(part.comm, n_cells);
  std::vector<Use> uses;
  for (std::size_t k = 0; k < regions.size(); ++k) {
    EarthModel own = model;
    own.takes = {n_cells[2 * k + solid] > 0, n_cells[2 * k + fluid] > 0, false};
    own.keeps_solids_apart = own.takes[solid] && own.takes[fluid];
    uses.push_back({own, own, own});
  }
  return {model, std::move(properties), std::move(uses)};
}

template <int dim>
ModelBasis<dim> ModelGrid::basis() const {
  ModelBasis<3> made{{}, {}, {}, true};
  for (const ModelProperty property : properties) {
    const std::vector<double> samples = model.fields.at(as_property(property)).grid->samples();
    made.values.insert(made.values.end(), samples.begin(), samples.end());
    made.properties.resize(made.values.size(), property);
  }

  double latitude = 0;
  for (const GridAxis &axis : grid().given().axes)
    latitude =
        axis.kind == GridAxis::latitude ? (axis.values.front() + axis.values.back()) / 2 : latitude;
  for (const GridAxis &axis : grid().given().axes)
    for (double &value : made.axes.emplace_back(axis.values))
      value *= axis.kind < GridAxis::latitude
                   ? 1
                   : metres_in_a_degree *
                         (axis.kind == GridAxis::latitude ? 1 : std::cos(latitude * pi / 180));
  made.terms = [self = std::make_shared<const ModelGrid>(*this)](
                   std::size_t material, const Coordinates<3> &x, std::vector<BasisTerm> &terms) {
    // The properties share their grid, and so their weights.
    std::optional<Interpolant::Corners> corners;
    for (std::size_t k = 0; k < self->properties.size(); ++k) {
      const EarthModel *own = &self->model;
      if (!self->uses.empty()) {
        const std::optional<EarthModel> &use =
            self->uses.at(material)[static_cast<std::size_t>(self->properties[k])];
        own = use ? &*use : nullptr;
      }
      if (own == nullptr)
        continue;
      if (!corners) {
        const EarthModel::Field &field = own->fields.at(as_property(self->properties[k]));
        const Coordinates<3> place = own->place_of(x);
        const std::optional<std::array<bool, 3>> matters = own->matters_at(field, place);
        corners = matters ? corners_of_matters(field, *matters, place) : field.grid->corners(place);
      }
      for (std::size_t corner = 0; corner < 8; ++corner)
        if (corners->weights[corner] != 0)
          terms.push_back(
              {k * self->n_points + corners->indices[corner], corners->weights[corner]});
    }
  };
  return with_dimension<dim>(made);
}

std::vector<ModelGrid::Axis> ModelGrid::axes() const {
  std::vector<Axis> all;
  for (const GridAxis &axis : axes_in_files(grid().given(), model.is_section))
    all.push_back({axis.name(), axis.values});
  return all;
}

std::vector<Coordinates<3>> ModelGrid::positions() const {
  const std::array<GridAxis, 3> &own = grid().given().axes;
  std::vector<Coordinates<3>> all;
  for (std::size_t k = 0; k < n_points; ++k) {
    std::array<double, 5> by_kind{};
    for (std::size_t d = 3, rest = k; d-- > 0; rest /= own[d].values.size())
      by_kind[own[d].kind] = own[d].values[rest % own[d].values.size()];
    Coordinates<3> x{by_kind[0], by_kind[1], 0};
    if (std::max(own[0].kind, own[1].kind) >= GridAxis::latitude)
      x = grid().geography.place(by_kind[GridAxis::latitude], by_kind[GridAxis::longitude]);
    x[model.is_section ? 1 : 2] = by_kind[GridAxis::z];
    all.push_back(x);
  }
  return all;
}

std::vector<bool> ModelGrid::is_fluid() const {
  std::vector<bool> all(n_points);
  if (const auto &s_speed = model.fields.at(as_property(properties[0])).alike[0]) {
    const std::vector<double> samples = s_speed->samples();
    std::transform(samples.begin(), samples.end(), all.begin(),
                   [](double speed) { return speed == 0; });
  }
  return all;
}

void ModelGrid::write(const std::filesystem::path &file, const std::vector<double> &values,
                      bool is_model) const {
  if (values.size() != n_points * properties.size())
    reject("the grid needs {} values, but is given {}", n_points * properties.size(),
           values.size());
  require_room_for(file, 8 * n_points * (model.fields.size() + 1) + 50'000);
  Hdf5Writer out(file);
  out.attribute("format", std::vector{1.0});
  out.attribute("version", TETWAVE_VERSION);
  std::vector<Hdf5Writer::Dimension> dimensions;
  std::vector<std::size_t> counts;
  for (const GridAxis &axis : axes_in_files(grid().given(), model.is_section)) {
    const GridAxis::Stored stored =
        axis.stored.value_or(GridAxis::Stored{axis.name(), axis.values, {}});
    const int variable = out.add(
        stored.name,
        {dimensions.emplace_back(stored.name, counts.emplace_back(axis.values.size()))}, "");
    for (const auto &[name, text] : stored.attributes)
      out.attribute(variable, name, text);
    out.write(variable, {0}, {counts.back()}, stored.values.data());
  }
  for (const auto &[property, field] : model.fields) {
    const std::size_t k =
        std::find_if(properties.begin(), properties.end(),
                     [own = property](ModelProperty other) { return as_property(other) == own; }) -
        properties.begin();
    if (k == properties.size() && !(is_model && field.grid && field.grid->has_axes_of(grid())))
      continue;
    std::vector<double> samples =
        k < properties.size() ? std::vector(&values[k * n_points], &values[k * n_points] + n_points)
                              : field.grid->samples();
    for (double &sample : samples)
      sample = is_model && !field.grid->is_valid(sample) ? std::nan("") : sample;
    const char *unit = property == Property::density ? "kg/m3"
                       : property < Property::qp     ? "m/s"
                                                     : "";
    out.write(out.add(property_names()[static_cast<std::size_t>(property)], dimensions,
                      is_model ? unit : ""),
              std::vector<std::size_t>(counts.size()), counts, samples.data());
  }
  out.close();
}

void ModelGrid::write_model(const std::filesystem::path &file,
                            const std::vector<double> &values) const {
  write(file, values, true);
}

void ModelGrid::write_gradient(const std::filesystem::path &file,
                               const std::vector<double> &by_entry) const {
  write(file, by_entry, false);
}

template ModelGrid ModelGrid::over(const SimulationMesh<2> &,
                                   const std::vector<MaterialRegion<2>> &, double,
                                   std::vector<ModelProperty>);
template ModelGrid ModelGrid::over(const SimulationMesh<3> &,
                                   const std::vector<MaterialRegion<3>> &, double,
                                   std::vector<ModelProperty>);
template ModelBasis<2> ModelGrid::basis() const;
template ModelBasis<3> ModelGrid::basis() const;

} // namespace tetwave
