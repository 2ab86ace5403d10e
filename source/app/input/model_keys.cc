#include "app/input/model_keys.h"

#include "app/input/value_by_tag.h"
#include "base/text.h"
#include "formats/models/grid.h"
#include "space/mesh_part.h"

#include <tetwave/simulation/placing.h>

namespace tetwave::app {

using namespace internal;

namespace {

void read_files(Parameters &parameters, const ModelOptions &options, EarthModel &model) {
  Value &files = parameters["Material/File"];
  std::vector<std::string> texts;
  Remarks remarks;
  for (const std::string &entry : files.names_or_file()) {
    const std::size_t colon = entry.find(':');
    const std::string prefix = colon == std::string::npos ? "" : entry.substr(0, colon);
    const std::size_t index = find_name(prefix, property_names()).value_or(property_keys.size());
    const bool is_named = index < property_keys.size();
    Value file = files.part(is_named ? unquote(trim(entry.substr(colon + 1))) : entry);
    files.blame([&] {
      model.read(file.resolve_path(), options, remarks,
                 is_named ? std::optional(static_cast<Property>(index)) : std::nullopt);
    });
    texts.push_back(fmt::format("{}\"{}\"", is_named ? prefix + ": " : "", file.text));
  }
  files.text = fmt::format("{}", fmt::join(texts, ", "));
  add_remarks(parameters, remarks);
}

void leave_keys_to_file(Parameters &parameters, const EarthModel &model) {
  const Value &file = parameters["Material/File"];
  const std::string law = material_model(parameters);
  const bool has_stiffness = law == "anisotropic";
  if (has_stiffness && (model.has(Property::p_speed) || model.has(Property::s_speed)))
    file.fail("it gives wave speeds, and so does not go with Model = anisotropic. Write 'tilt: "
              "FILE' to take one property");
  const bool is_acoustic = n_components(parameters) == 1;
  if (is_acoustic && model.has(Property::s_speed) && !parameters.is_set("Material/Model"))
    parameters.warn(
        "doubtful-default", "Material/Model",
        "is left at its default, acoustic, though Material/File has an S wave speed. Set it.");
  std::vector<std::string> overriding;
  for (std::size_t k = 0; k < property_keys.size(); ++k) {
    const auto property = static_cast<Property>(k);
    const std::string key = property_keys[k];
    if (!parameters.has(key) ||
        (is_acoustic && (property == Property::s_speed || property == Property::qs)) ||
        (has_stiffness && (property == Property::p_speed || property == Property::s_speed)) ||
        (property >= Property::tilt && !has_stiffness && law != "vti") ||
        (property == Property::qp && parameters.is_given("Material/Qkappa")) ||
        (property == Property::q_kappa && !parameters.is_given(key) &&
         !parameters["Material/Qp"].empty()))
      continue;
    const bool is_given = parameters.is_given(key);
    if (!model.has(property) && !is_given && property < Property::qp)
      file.fail("it has no {}; set {}", property_names()[k], key);
    if (model.has(property) && !is_given)
      parameters[key] = {key, "file", file.origin, file.folder};
    if (!model.has(property) || fold_name(parameters[key].text) == "file")
      continue;
    overriding.push_back(key);
    if (parameters.is_default(key))
      parameters.warn(
          "default-overrides-file", key,
          "is set, though only to its default, and so takes the place of Material/File. "
          "Remove it, unless you mean that.");
    parameters[key] = with_default(parameters[key], "file");
  }
  if (!overriding.empty())
    parameters.notes.push_back(fmt::format("These keys are set, and override Material/File: {}.",
                                           fmt::join(overriding, ", ")));
}

void fit_to_regions(Parameters &parameters, const Tags &tags,
                    const std::vector<std::vector<Coordinates<3>>> &probes, MaterialFile &file) {
  std::size_t n_notes = 0;
  for (std::size_t k = 0; k < probes.size() && file.model.has_grid(); ++k) {
    Remarks remarks;
    file.by_region.push_back(file.model.within(probes[k], n_components(parameters) > 1, remarks));
    for (const std::string &note : remarks.notes)
      if (++n_notes <= 10)
        parameters.notes.push_back(
            fmt::format("Cells with tag {}: {}", tags.describe(tags.of_region[k]), note));
  }
}

} // namespace

void declare_coordinates(Parameters &parameters) {
  parameters.declare("Coordinates/Axes", "",
                     "Where x, y and z point: east north up, or north east down; in 2-D, up or "
                     "down for y. Only for depths, "
                     "strikes, and geographic files; empty takes the first, with a warning.");
  parameters.declare("Coordinates/CRS", "",
                     "The mesh's map projection in metres, such as EPSG:32611. Only for latitudes "
                     "and longitudes.");
  parameters.declare("Coordinates/North", "true",
                     "With a CRS: true if strikes and the mechanisms of files go by true north, or "
                     "grid if they go by the map's.");
  parameters.declare("Coordinates/SPECFEM z", "false",
                     "Whether SPECFEM's files of sources and stations have elevations in metres in "
                     "place of depths, as with its USE_SOURCES_RECEIVERS_Z.");
}

Geography read_geography(Parameters &parameters) {
  std::optional<Axes> axes;
  if (Value value = parameters["Coordinates/Axes"]; !value.empty()) {
    std::replace(value.text.begin(), value.text.end(), ',', ' ');
    axes = value.named<Axes>({{"east north up", Axes::east_north_up},
                              {"north east down", Axes::north_east_down},
                              {"enu", Axes::east_north_up},
                              {"ned", Axes::north_east_down},
                              {"up", Axes::east_north_up},
                              {"down", Axes::north_east_down}});
  }
  const Value &crs = parameters["Coordinates/CRS"];
  if (crs.dim == 2 && !crs.empty())
    crs.fail("a problem in two dimensions lies on no map");
  const Geography geography = crs.blame([&] { return Geography(axes, unquote(crs.text)); });
  if (crs.empty())
    parameters.warn_if_unused("Coordinates/North", "without a CRS");
  return parameters["Coordinates/North"].choice({"true", "grid"}) == 0
             ? geography
             : geography.with_grid_north();
}

SpecfemVertical read_specfem_vertical(const Parameters &parameters) {
  return parameters["Coordinates/SPECFEM z"].flag() ? SpecfemVertical::elevation
                                                    : SpecfemVertical::depth;
}

void assume_axes(Parameters &parameters, const std::string &key) {
  if (parameters["Coordinates/Axes"].empty())
    parameters.warn(assumed_axes().kind, key,
                    "needs to know where up is: " + assumed_axes().message);
}

void add_remarks(Parameters &parameters, const Remarks &remarks) {
  parameters.notes.insert(parameters.notes.end(), remarks.notes.begin(), remarks.notes.end());
  parameters.warnings.add(remarks.warnings);
}

void declare_model_files(Parameters &parameters) {
  parameters.declare(
      "Material/File", "",
      "A gridded or 1-D model, or 'vp: FILE, vs: FILE, rho: FILE'. Material keys that are set "
      "override it; the value 'file' means its own.");
  parameters.declare(
      "Material/File units", "",
      "For values that have none: m/s takes them as they are, and km/s means that and g/cm3.");
  parameters.declare(
      "Material/Datum", "",
      "The z of depth 0 in files. Empty means the top of the mesh if that is flat, or else 0.");
  parameters.declare("Material/Extend", "false",
                     "Whether the nearest value holds outside the file's grid.");
  parameters.declare("Material/Grid order", "",
                     "For raw binary, SEG-Y and HDF5 without scales: the axes by which the file "
                     "counts, slowest first, such as x y z.");
  parameters.declare("Material/Grid size", "",
                     "For raw binary: the numbers of samples along x, y and z.");
  parameters.declare("Material/Grid origin", "",
                     "For raw binary and SEG-Y: the x, y and z of the first sample.");
  parameters.declare("Material/Grid spacing", "",
                     "Their steps along x, y and z, which may be negative.");
}

ModelOptions read_model_options(Parameters &parameters) {
  ModelOptions options;
  options.geography = read_geography(parameters);
  if (const Value &value = parameters["Material/Datum"]; !value.empty())
    options.datum = value.number();
  if (const Value &value = parameters["Material/File units"]; !value.empty())
    options.in_kilometres = value.choice({"m/s", "km/s"}) == 1;
  options.extends = parameters["Material/Extend"].flag();
  options.order = parameters["Material/Grid order"].text;
  options.dimension = parameters["Material/File"].dim;
  if (options.dimension == 2 && !options.order.empty()) {
    std::replace_if(
        options.order.begin(), options.order.end(), [](char c) { return std::tolower(c) == 'y'; },
        'z');
    options.order.insert(0, "y ");
  }
  // A section has this for the y of files.
  const auto in_files = [](const Value &value, double across) {
    const Coordinates<3> x = value.point();
    return value.dim == 3 ? x : Coordinates<3>{x[0], across, x[1]};
  };
  if (const Value &value = parameters["Material/Grid origin"]; !value.empty())
    options.origin = in_files(value, 0);
  if (const Value &value = parameters["Material/Grid spacing"]; !value.empty())
    options.spacing = in_files(value, 1);
  if (const Value &value = parameters["Material/Grid size"]; !value.empty()) {
    options.counts.emplace();
    for (unsigned d = 0; d < 3; ++d)
      (*options.counts)[d] =
          value.part(fmt::format("{}", in_files(value, 1)[d])).integer(1, 10'000'000);
  }
  return options;
}

MaterialFile read_model_files(Parameters &parameters, std::optional<double> top) {
  EarthModel model;
  if (parameters["Material/File"].empty()) {
    for (const char *key : {"File units", "Extend", "Grid size", "Grid origin", "Grid spacing"})
      parameters.warn_if_unused(std::string("Material/") + key, "without Material/File");
    return {model};
  }
  ModelOptions options = read_model_options(parameters);
  const bool has_datum = !parameters["Material/Datum"].empty();
  options.datum = has_datum ? options.datum : top.value_or(0);
  read_files(parameters, options, model);
  if (!has_datum && model.uses_depth() && top != 0.0)
    parameters.warn("assumed-datum", "Material/File",
                    fmt::format("counts by depth, which is taken from z = {:g}{}. Say so, or "
                                "otherwise, with Material/Datum.",
                                options.datum,
                                top ? ", the top of the mesh" : " whatever the topography"));
  leave_keys_to_file(parameters, model);
  return {model};
}

void fit_to_layers(Parameters &parameters, const Layers &layers, MaterialFile &file) {
  const unsigned n = !file.model.has_grid() ? 0 : layers.size() > 20 ? 256 : 2048;
  std::vector<std::vector<Coordinates<3>>> probes(layers.size());
  for (unsigned layer = 0; layer < layers.size(); ++layer) {
    for (unsigned k = 1; k <= n; ++k)
      if (const Vec3 x = layers.point(layer, spread_fractions(k)); layers.is_present(layer, x))
        probes[layer].push_back(to_coordinates(x));
    if (layers.is_flat)
      file.heights.push_back({layers.point(layer, Vec3::Zero())[layers.up()],
                              layers.point(layer, Vec3::UnitZ())[layers.up()]});
  }
  fit_to_regions(parameters, layers.empty_mesh().cell_tags, probes, file);
}

MaterialFile read_model_files(Parameters &parameters, const SimulationMesh<3> &mesh) {
  const MeshPart &part = mesh.data();
  std::optional<double> top;
  if (!parameters["Material/File"].empty()) {
    const bool is_up = read_geography(parameters).z_is_up();
    top = (is_up ? part.upper : part.lower)[part.dim - 1];
    constexpr int n = 9;
    std::vector<Coordinates<3>> points;
    points.reserve(std::size_t{n} * n);
    for (int k = 0; k < n * n; ++k)
      points.push_back(to_coordinates(
          part.lower +
          (part.upper - part.lower)
              .cwiseProduct(Eigen::Vector3i(k % n + 1, k / n + 1, 0).cast<double>() / (n + 1))));
    for (const std::optional<double> &z : surface_heights<3>(mesh, points, is_up))
      if (top && z && std::abs(*z - *top) > 1e-6 * (part.upper - part.lower)[part.dim - 1])
        top.reset();
  }
  MaterialFile file;
  collectively(part.comm, [&] { file = read_model_files(parameters, top); });
  if (!file.model.has_grid())
    return file;
  std::vector<double> numbers;
  for (std::size_t cell = 0; cell < part.n_owned; ++cell)
    if (part.global_cells[cell] % (part.n_global / 20'000 + 1) == 0) {
      const Vec3 centre = part.cell(cell).centre();
      numbers.insert(numbers.end(), {static_cast<double>(part.cell_regions[cell]), centre[0],
                                     centre[1], centre[2]});
    }
  numbers = gather_all(part.comm, numbers);
  std::vector<std::vector<Coordinates<3>>> probes(part.cell_tags.of_region.size());
  for (std::size_t k = 0; k < numbers.size(); k += 4)
    probes[static_cast<std::size_t>(numbers[k])].push_back(to_coordinates(Vec3(&numbers[k + 1])));
  collectively(part.comm, [&] { fit_to_regions(parameters, part.cell_tags, probes, file); });
  return file;
}

} // namespace tetwave::app
