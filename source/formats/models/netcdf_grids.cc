#include "base/errors.h"
#include "base/text.h"
#include "formats/models/cf_attributes.h"
#include "formats/models/interpolant.h"

#include <utility>

namespace tetwave {

using namespace internal;

namespace {

/// By Property.
const std::array<std::vector<std::string>, 9> variable_names{
    {{"rho", "density", "dens"},
     {"vp", "p wave speed", "p velocity", "vel p", "vpv"},
     {"vs", "s wave speed", "s velocity", "vel s", "vsv"},
     {"qp"},
     {"qs", "qmu"},
     {"qkappa"},
     {"tilt"},
     {"azimuth"},
     {"twist"}}};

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
    const bool is_section = options.dimension == 2 && rank == 3 && used.size() == 2;
    rank = is_section ? 2 : rank;
    if (used.size() != rank)
      reject("its variable '{}' has {} axes, but {} are needed", variable.name, used.size(), rank);
    Grid grid{{GridAxis{GridAxis::z, {0}}, {GridAxis::z, {0}}, {GridAxis::z, {0}}}, {}};
    const std::vector<const NetcdfVariable *> scales = scales_of(variable, used);
    unsigned directions = 0;
    for (std::size_t k = 0; k < rank; ++k) {
      grid.axes[k] = axis_of(*scales[k], is_section);
      directions |= 1U << grid.axes[k].kind;
    }
    if (is_section && directions != 0b101)
      reject("the axes of '{}' are not x and a vertical one, such as y or depth", variable.name);
    if (is_section) {
      grid.axes[2].kind = GridAxis::y;
      directions |= 2U;
    }
    if ((directions & ~4U) != 0b11 && (directions & ~4U) != 0b11000)
      reject("the axes of '{}' are neither x and y, nor latitude and longitude", variable.name);
    if ((rank == 3 || is_section) != ((directions & 4U) != 0))
      reject("'{}' has no vertical axis, or two", variable.name);

    grid.read = [=, own = file, unpack = Unpacking(file, variable)](const Grid::Counts &start,
                                                                    const Grid::Counts &counts) {
      std::vector<std::size_t> first(variable.shape.size(), 0);
      std::vector<std::size_t> sizes(variable.shape.size(), 1);
      for (std::size_t k = 0; k < rank; ++k)
        std::tie(first[used[k]], sizes[used[k]]) = std::pair(start[k], counts[k]);
      return unpack(own.read(variable, first, sizes));
    };
    if ((directions & 0b11U) != 0)
      heed_own_map(variable, *scales[0], grid);
    return grid;
  }

  /// The z of a vertical variable is the first number plus the second times its value.
  std::pair<double, double> to_z(const NetcdfVariable &variable, AxisMeaning meaning,
                                 bool &is_depth) {
    const bool is_up = options.geography.z_is_up();
    const bool is_down =
        grows_downwards(file, variable)
            .value_or(meaning == AxisMeaning::z ? !is_up : meaning == AxisMeaning::depth);
    is_depth = meaning == AxisMeaning::depth || (is_down && (meaning != AxisMeaning::z || is_up));
    if (meaning != AxisMeaning::z || is_down == is_up)
      use_axes();
    return {is_depth ? options.datum : 0, is_down == is_up ? -1 : 1};
  }

  const NetcdfFile file;

private:
  /// For a grid whose x and y may be those of another map than the mesh's.
  void heed_own_map(const NetcdfVariable &variable, const NetcdfVariable &scale, Grid &grid) {
    for (const std::string &name : split_words(file.text_attribute(&variable, "coordinates")))
      if (const NetcdfVariable *other = file.find({name});
          other != nullptr && other->shape.size() > 1 &&
          file.text_attribute(&scale, "units").empty())
        reject("the places of '{}' are in the table '{}'; resample the model onto plain axes",
               variable.name, excerpt(name));
    const std::vector<std::string> words =
        split_words(file.text_attribute(&variable, "grid_mapping"), " :");
    const NetcdfVariable *mapping = words.empty() ? nullptr : file.find({words[0]});
    if (mapping == nullptr || !options.geography.has_crs())
      return;
    for (const char *name : {"crs_wkt", "spatial_ref", "epsg_code", "proj4"})
      if (const std::string crs = file.text_attribute(mapping, name); !crs.empty()) {
        const Geography own(
            options.geography.z_is_up() ? Axes::east_north_up : Axes::north_east_down, crs);
        grid.from_mesh = [own, of_mesh = options.geography](const Coordinates<3> &x) {
          const auto [latitude, longitude] = of_mesh.degrees(x);
          Coordinates<3> there = own.place(latitude, longitude);
          there[2] = x[2];
          return there;
        };
        return;
      }
    warnings.push_back(
        {"unread-attribute",
         fmt::format("its x and y are taken to be on the map of Coordinates/CRS, since "
                     "its own map '{}' has no attribute crs_wkt. Check that they agree.",
                     excerpt(mapping->name))});
  }

  void use_axes() {
    if (!options.geography.has_axes() && !std::exchange(has_used_axes, true))
      warnings.push_back(assumed_axes());
  }

  /// The lists that give each axis its coordinates: by name, or else by length.
  std::vector<const NetcdfVariable *> scales_of(const NetcdfVariable &variable,
                                                const std::vector<std::size_t> &used) const {
    std::vector<const NetcdfVariable *> scales;
    for (const std::size_t k : used) {
      std::vector<const NetcdfVariable *> fitting;
      for (const NetcdfVariable &other : file.variables)
        if (other.shape == std::vector{variable.shape[k]} &&
            (variable.dimensions[k].rfind("phony_dim", 0) == 0 ||
             other.dimensions[0] == variable.dimensions[k]) &&
            meaning_of(file, other))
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

  GridAxis axis_of(const NetcdfVariable &scale, bool is_section) {
    const AxisMeaning named = *meaning_of(file, scale);
    const AxisMeaning meaning = is_section && named == AxisMeaning::y ? AxisMeaning::z : named;
    constexpr std::size_t max_samples = 10'000'000;
    if (scale.shape[0] > max_samples)
      reject("its axis '{}' has {} samples, more than the limit of {}", excerpt(scale.name),
             scale.shape[0], max_samples);
    GridAxis axis{GridAxis::z, Unpacking(file, scale)(file.read(scale))};
    axis.has_cells = !file.text_attribute(&scale, "bounds").empty();
    GridAxis::Stored &stored = axis.stored.emplace(GridAxis::Stored{scale.name, axis.values, {}});
    for (const char *name : {"units", "positive", "standard_name", "axis"})
      if (const std::string text = file.text_attribute(&scale, name); !text.empty())
        stored.attributes[name] = text;
    if (meaning >= AxisMeaning::latitude) {
      use_axes();
      axis.kind = meaning == AxisMeaning::latitude ? GridAxis::latitude : GridAxis::longitude;
      for (std::size_t k = 1; k < axis.values.size() && axis.kind == GridAxis::longitude; ++k)
        if (const double step = axis.values[k] - axis.values[k - 1];
            std::abs(step) > 180 && axis.values.size() > 2)
          axis.values[k] -= 360 * std::round(step / 360); // it crosses the date line
      return axis;
    }
    std::pair<double, double> map{0, 1};
    if (meaning == AxisMeaning::x || meaning == AxisMeaning::y) {
      axis.kind = meaning == AxisMeaning::x ? GridAxis::x : GridAxis::y;
    } else if (meaning == AxisMeaning::east || meaning == AxisMeaning::north) {
      if (meaning_of_name(scale.name) > AxisMeaning::y)
        use_axes();
      axis.kind =
          (meaning == AxisMeaning::east) == options.geography.z_is_up() ? GridAxis::x : GridAxis::y;
    } else {
      map = to_z(scale, meaning, axis.is_from_depths);
    }
    const double factor = map.second * metres_of(file, scale);
    for (double &value : axis.values)
      value = map.first + factor * value;
    return axis;
  }

  bool has_used_axes = false;
  const ModelOptions &options;
  Warnings &warnings;
};

/// The speed of the modulus `of_lambda` lambda + `of_mu` mu.
Grid speed_grid(const Grid &density, const Grid &mu, const Grid &lambda, double of_mu,
                double of_lambda) {
  Grid grid = density;
  grid.read = [=](const Grid::Counts &start, const Grid::Counts &counts) {
    std::vector<double> values = density.read(start, counts);
    const std::vector<double> mus = mu.read(start, counts);
    const std::vector<double> lambdas = lambda.read(start, counts);
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] = std::sqrt((of_mu * mus[k] + of_lambda * lambdas[k]) / values[k]);
    return values;
  };
  return grid;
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
    if (const NetcdfVariable *variable = contents.find(variable_names[k]);
        variable != nullptr && (static_cast<Property>(k) < Property::q_kappa ||
                                variable->shape.size() >= options.dimension))
      add(static_cast<Property>(k), *variable);
  const NetcdfVariable *mu = contents.find({"mu"});
  const NetcdfVariable *lambda = contents.find({"lambda"});
  if (mu != nullptr && lambda != nullptr &&
      grids.count(Property::p_speed) + grids.count(Property::s_speed) == 0 &&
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
  for (const auto &[name, instead] : {std::pair{"vsh", "vs"}, {"vph", "vp"}})
    if (contents.find({name}) != nullptr && contents.find({instead}) == nullptr)
      warnings.push_back(
          {"unread-attribute",
           fmt::format("its variable {} is not used: the model is isotropic, with the "
                       "speeds of vertical waves. "
                       "Add a variable {} if that will not do.",
                       name, instead)});
  std::vector<const NetcdfVariable *> volumes;
  for (const NetcdfVariable &variable : contents.variables)
    if (variable.shape.size() >= options.dimension && !is_auxiliary(contents, variable))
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
                 std::back_inserter(tables), [&](const NetcdfVariable &variable) {
                   const auto n_single =
                       std::count(variable.shape.begin(), variable.shape.end(), 1);
                   return (variable.shape.size() == 2 || variable.shape.size() - n_single == 2) &&
                          !is_auxiliary(reader.file, variable);
                 });
    if (tables.size() != 1)
      reject("a surface needs one variable with two axes, but it has {}; its variables are {}",
             tables.size(), reader.file.names());
    const NetcdfVariable &table = tables[0];
    const Grid grid = reader.grid_of(table, 2);
    const std::string standard = reader.file.text_attribute(&table, "standard_name");
    const std::optional<AxisMeaning> named = meaning_of_name(table.name);
    const AxisMeaning meaning =
        named == AxisMeaning::depth || standard.find("depth") != std::string::npos
            ? AxisMeaning::depth
        : named == AxisMeaning::z && grid.axes[0].kind < GridAxis::latitude && standard.empty() &&
                !grows_downwards(reader.file, table).value_or(false)
            ? AxisMeaning::z
            : AxisMeaning::height;
    ModelOptions own = options;
    own.extends = false;
    bool is_depth = false;
    const std::pair<double, double> to_z = reader.to_z(table, meaning, is_depth);
    const double metres = metres_of(reader.file, table);
    const auto heights = std::make_shared<Interpolant>(
        grid, own, file.string(), to_z.second * metres, std::array{-1e30, 1e30});
    for (const Warning &warning : warnings)
      remarks.warnings.push_back({warning.kind, file.string() + ": " + warning.message});
    remarks.notes.push_back(fmt::format("{} gives a surface as z = {:g} {:+g} times '{}', with {}.",
                                        file.filename().string(), to_z.first, to_z.second * metres,
                                        table.name, grid.describe()));
    return [=](const Coordinates<2> &point) {
      return to_z.first + heights->at({point[0], point[1], 0});
    };
  });
}

} // namespace tetwave
