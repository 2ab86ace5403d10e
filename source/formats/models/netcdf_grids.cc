#include "base/errors.h"
#include "base/text.h"
#include "formats/models/grid.h"
#include "formats/netcdf_file.h"

namespace tetwave {

using namespace internal;

namespace {

enum Meaning : std::size_t { x, y, z, east, north, up, depth, latitude, longitude, n_meanings };

const std::array<std::vector<std::string>, n_meanings> axis_names{
    {{"x"},
     {"y"},
     {"z"},
     {"easting", "east"},
     {"northing", "north"},
     {"elevation", "height", "altitude"},
     {"depth"},
     {"latitude", "lat"},
     {"longitude", "lon"}}};

/// By Property.
const std::array<std::vector<std::string>, 5> variable_names{
    {{"rho", "density", "dens"},
     {"vp", "p wave speed", "p velocity", "vel p"},
     {"vs", "s wave speed", "s velocity", "vel s"},
     {"qp"},
     {"qs", "qmu"}}};

std::optional<Meaning> meaning_of(const std::string &name) {
  for (std::size_t k = 0; k < n_meanings; ++k)
    if (find_name(name, axis_names[k]))
      return static_cast<Meaning>(k);
  return std::nullopt;
}

double metres_of(const std::string &unit, const std::string &name) {
  const auto found =
      find_name(unit, {"", "m", "meter", "meters", "metre", "metres", "1", "km", "kilometer",
                       "kilometers", "kilometre", "kilometres", "ft", "feet", "cm", "mm"});
  if (!found)
    reject("'{}' has the unit '{}', which is not a known length", excerpt(name), excerpt(unit));
  return *found < 7 ? 1 : *found < 12 ? 1000 : *found < 14 ? 0.3048 : *found == 14 ? 0.01 : 0.001;
}

class Reader {
public:
  Reader(const std::filesystem::path &path, const ModelOptions &options, Warnings &warnings)
      : file(path), options(options), warnings(warnings) {}

  /// Axes of length 1, such as a single time, are passed over.
  Grid grid_of(const NetcdfVariable &variable, std::size_t rank) {
    std::vector<std::size_t> used;
    for (std::size_t k = 0; k < variable.shape.size(); ++k)
      if (variable.shape[k] != 1 || variable.shape.size() == rank)
        used.push_back(k);
    if (used.size() != rank)
      reject("its variable '{}' has {} axes, but {} are needed", variable.name, used.size(), rank);
    Grid grid{{GridAxis{GridAxis::z, {0}}, {GridAxis::z, {0}}, {GridAxis::z, {0}}}, {}};
    const std::vector<const NetcdfVariable *> scales = scales_of(variable, used);
    unsigned directions = 0;
    for (std::size_t k = 0; k < rank; ++k) {
      grid.axes[k] = axis_of(*scales[k]);
      directions |= 1U << grid.axes[k].kind;
    }
    if ((directions & ~4U) != 0b11 && (directions & ~4U) != 0b11000)
      reject("the axes of '{}' are neither x and y, nor latitude and longitude", variable.name);
    if ((rank == 3) != ((directions & 4U) != 0))
      reject("'{}' has no vertical axis, or two", variable.name);

    std::vector<double> fills = file.number_attribute(variable, "missing_value");
    for (const double fill : file.number_attribute(variable, "_FillValue"))
      fills.push_back(fill);
    const double scale = attribute(variable, "scale_factor", 1);
    const double offset = attribute(variable, "add_offset", 0);
    grid.read = [=, own = file](const Grid::Counts &start, const Grid::Counts &counts) {
      std::vector<std::size_t> first(variable.shape.size(), 0);
      std::vector<std::size_t> sizes(variable.shape.size(), 1);
      for (std::size_t k = 0; k < rank; ++k)
        std::tie(first[used[k]], sizes[used[k]]) = std::pair(start[k], counts[k]);
      std::vector<double> values = own.read(variable, first, sizes);
      for (double &value : values) {
        const auto is_same = [&](double fill) {
          return std::abs(value - fill) <= 1e-7 * std::abs(fill);
        };
        const bool is_fill =
            std::any_of(fills.begin(), fills.end(), is_same) || std::abs(value) > 1e30;
        value = is_fill ? std::nan("") : offset + scale * value;
      }
      return values;
    };
    return grid;
  }

  /// The z of a height or a depth is `offset` plus `factor` times it.
  std::pair<double, double> to_z(bool is_depth) {
    use_axes();
    return {is_depth ? options.datum : 0, options.geography.z_is_up() == is_depth ? -1 : 1};
  }

  const NetcdfFile file;

private:
  double attribute(const NetcdfVariable &variable, const char *name, double otherwise) const {
    const std::vector<double> values = file.number_attribute(variable, name);
    return values.empty() ? otherwise : values[0];
  }

  void use_axes() {
    if (!options.geography.has_axes() && warnings.empty())
      warnings.push_back(assumed_axes());
  }

  /// The lists that give each axis its coordinates: by name, or else by length.
  std::vector<const NetcdfVariable *> scales_of(const NetcdfVariable &variable,
                                                const std::vector<std::size_t> &used) const {
    std::vector<const NetcdfVariable *> scales;
    for (const std::size_t k : used) {
      std::vector<const NetcdfVariable *> fitting;
      for (const NetcdfVariable &other : file.variables)
        if (other.shape == std::vector{variable.shape[k]} && meaning_of(other.name) &&
            (variable.dimensions[k].rfind("phony_dim", 0) == 0 ||
             other.dimensions[0] == variable.dimensions[k]))
          fitting.push_back(&other);
      if (fitting.empty())
        reject(
            "axis {} of '{}' has no list of coordinates named x, y, z, depth, latitude or the like",
            k + 1, variable.name);
      const NetcdfVariable *scale =
          fitting.size() == 1 ? fitting[0] : file.find({variable.dimensions[k]});
      if (scale == nullptr) {
        const unsigned d =
            axis_order(options, "axes of one length cannot be told apart")[scales.size()];
        scale = file.find({std::string(1, "xyz"[d]), d == 2 ? "depth" : "x y z"});
      }
      if (std::count(fitting.begin(), fitting.end(), scale) == 0)
        reject("the shape of '{}' does not fit its coordinates in Material/Grid order",
               variable.name);
      scales.push_back(scale);
    }
    return scales;
  }

  GridAxis axis_of(const NetcdfVariable &scale) {
    const std::string unit = file.text_attribute(&scale, "units");
    Meaning meaning = *meaning_of(scale.name);
    if (meaning <= y && fold_name(unit).rfind("degree", 0) == 0)
      meaning = meaning == x ? longitude : latitude;
    if (meaning == z && fold_name(file.text_attribute(&scale, "positive")) == "down" &&
        options.geography.z_is_up())
      meaning = depth;
    std::vector<double> values = file.read(scale);
    if (meaning > z)
      use_axes();
    if (meaning >= latitude)
      return {meaning == latitude ? GridAxis::latitude : GridAxis::longitude, values};
    const auto [offset, sign] = meaning >= up ? to_z(meaning == depth) : std::pair(0.0, 1.0);
    const double factor = sign * metres_of(unit, scale.name);
    for (double &value : values)
      value = offset + factor * value;
    if (meaning == east || meaning == north)
      return {(meaning == east) == options.geography.z_is_up() ? GridAxis::x : GridAxis::y, values};
    return {static_cast<GridAxis::Kind>(std::min(meaning, z)), values, meaning == depth};
  }

  const ModelOptions &options;
  Warnings &warnings;
};

/// The speed of the modulus `of_lambda` lambda + `of_mu` mu.
Grid speed_grid(const Grid &density, const Grid &mu, const Grid &lambda, double of_mu,
                double of_lambda) {
  return {density.axes, [=](const Grid::Counts &start, const Grid::Counts &counts) {
            std::vector<double> values = density.read(start, counts);
            const std::vector<double> mus = mu.read(start, counts);
            const std::vector<double> lambdas = lambda.read(start, counts);
            for (std::size_t k = 0; k < values.size(); ++k)
              values[k] = std::sqrt((of_mu * mus[k] + of_lambda * lambdas[k]) / values[k]);
            return values;
          }};
}

} // namespace

PropertyGrids internal::read_netcdf_grids(const std::filesystem::path &file,
                                          const ModelOptions &options, std::optional<Property> only,
                                          Warnings &warnings) {
  Reader reader(file, options, warnings);
  const NetcdfFile &contents = reader.file;
  if (!contents.text_attribute(nullptr, "data_values").empty())
    reject("GeoModelGrids' blocks are not read; query them onto a grid with axes x, y and z");
  PropertyGrids grids;
  const auto add = [&](Property property, const NetcdfVariable &variable) {
    grids[property] = {reader.grid_of(variable, 3), contents.text_attribute(&variable, "units")};
  };
  for (std::size_t k = 0; k < variable_names.size(); ++k)
    if (const NetcdfVariable *variable = contents.find(variable_names[k]))
      add(static_cast<Property>(k), *variable);
  const NetcdfVariable *mu = contents.find({"mu"});
  const NetcdfVariable *lambda = contents.find({"lambda"});
  if (mu != nullptr && lambda != nullptr && grids.size() == 1 &&
      grids.count(Property::density) > 0) {
    for (const NetcdfVariable *modulus : {mu, lambda})
      if (modulus->dimensions != contents.find(variable_names[0])->dimensions ||
          !find_name(contents.text_attribute(modulus, "units"), {"", "Pa"}))
        reject("mu and lambda must be in Pa, and on the grid of rho");
    const std::array moduli{grids[Property::density].grid, reader.grid_of(*mu, 3),
                            reader.grid_of(*lambda, 3)};
    grids[Property::p_speed] = {speed_grid(moduli[0], moduli[1], moduli[2], 2, 1), "m/s"};
    grids[Property::s_speed] = {speed_grid(moduli[0], moduli[1], moduli[2], 1, 0), "m/s"};
  }
  std::vector<const NetcdfVariable *> volumes;
  for (const NetcdfVariable &variable : contents.variables)
    if (variable.shape.size() >= 3)
      volumes.push_back(&variable);
  if (only && grids.empty() && volumes.size() == 1)
    add(*only, *volumes[0]);
  if (grids.empty())
    reject("it has no vp, vs or rho; its variables are {}", contents.names());
  return grids;
}

LayeredBox<3>::Surface read_gridded_surface(const std::filesystem::path &file,
                                            const ModelOptions &options, Remarks &remarks) {
  return in_context(file.string(), [&]() -> LayeredBox<3>::Surface {
    Warnings warnings;
    Reader reader(file, options, warnings);
    std::vector<NetcdfVariable> tables;
    std::copy_if(reader.file.variables.begin(), reader.file.variables.end(),
                 std::back_inserter(tables),
                 [](const NetcdfVariable &variable) { return variable.shape.size() == 2; });
    if (tables.size() != 1)
      reject("a surface needs one variable with two axes, but it has {}; its variables are {}",
             tables.size(), reader.file.names());
    const NetcdfVariable &table = tables[0];
    const Grid grid = reader.grid_of(table, 2);
    const bool is_depth = meaning_of(table.name) == depth ||
                          fold_name(reader.file.text_attribute(&table, "positive")) == "down";
    const bool is_z =
        !is_depth && meaning_of(table.name) == z && grid.axes[0].kind < GridAxis::latitude;
    ModelOptions own = options;
    own.extends = false;
    const auto to_z = is_z ? std::pair(0.0, 1.0) : reader.to_z(is_depth);
    const double metres = metres_of(reader.file.text_attribute(&table, "units"), table.name);
    const auto at = interpolant(grid, own, file.string(), to_z.second * metres, {-1e30, 1e30});
    for (const Warning &warning : warnings)
      remarks.warnings.push_back({warning.kind, file.string() + ": " + warning.message});
    remarks.notes.push_back(fmt::format("{} gives a surface as z = {:g} {:+g} times '{}', with {}.",
                                        file.filename().string(), to_z.first, to_z.second * metres,
                                        table.name, grid.describe()));
    return [=](const Coordinates<2> &point) { return to_z.first + at({point[0], point[1], 0}); };
  });
}

} // namespace tetwave
