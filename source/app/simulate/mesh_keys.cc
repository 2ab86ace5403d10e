#include "app/simulate/mesh_keys.h"

#include "app/input/expression.h"
#include "app/input/material_keys.h"
#include "app/input/model_keys.h"
#include "app/input/surface.h"
#include "app/input/value_by_tag.h"
#include "app/simulate/memory.h"
#include "base/communication.h"
#include "base/text.h"
#include "formats/binary.h"
#include "mesh/layers.h"
#include "studies/case_data.h"

#include <tetwave/formats/mesh_files.h>

namespace tetwave::app {

using namespace internal;

namespace {

std::array<bool, 3> read_periodicity(const Value &value) {
  if (value.text.find_first_not_of("xyzXYZ,; \t") != std::string::npos)
    return {value.flag(), value.flag(), value.flag() && value.dim == 3};
  const auto has = [&](const char *letters) {
    return value.text.find_first_of(letters) != std::string::npos;
  };
  if (has("zZ") && value.dim == 2)
    value.fail("a problem in two dimensions has no z");
  return {has("xX"), has("yY"), has("zZ")};
}

/// Splits at commas and semicolons, but not inside brackets or quotes.
std::vector<std::string> surface_texts(const Value &value) {
  std::vector<std::string> texts;
  std::ptrdiff_t depth = 0;
  for (const std::string &piece : value.names_or_file()) {
    if (depth > 0)
      texts.back() += ", " + piece;
    else
      texts.push_back(piece);
    depth +=
        std::count(piece.begin(), piece.end(), '(') - std::count(piece.begin(), piece.end(), ')');
  }
  return texts;
}

/// Whether the text is neither a file, nor looks like the name of one.
bool is_formula(const Value &value) {
  const std::string ending = extension_of(value.text);
  std::error_code ignored;
  return !std::filesystem::exists(value.folder / value.text, ignored) &&
         (ending.size() < 2 || std::isalpha(static_cast<unsigned char>(ending[1])) == 0) &&
         value.text.find_first_of("()*+-/^?") != std::string::npos;
}

LayeredBox<3>::Surface surface_of_formula(const Value &value) {
  const Expression formula = value.expression();
  // The height is given as no number, so that a formula which asks for it is refused.
  return [formula, value](const Coordinates<2> &x) {
    return value.blame([&] {
      return formula({x[0], value.dim == 3 ? x[1] : std::nan(""), std::nan("")});
    });
  };
}

/// The ground becomes the first interface, under a layer that ends at the coast.
void flood(const Value &level, AnyBox &box) {
  if (!box.topography)
    level.fail("it needs a Topography; a sea with no coast is a layer of Mesh/Interfaces");
  const double sea = level.number();
  const double up = 2 * sea > box.lower[box.dim - 1] + box.upper[box.dim - 1] ? 1 : -1;
  const LayeredBox<3>::Surface ground = box.topography;
  for (LayeredBox<3>::Surface &surface : box.interfaces)
    surface = [=](const Coordinates<2> &x) {
      return up * std::min(up * surface(x), up * ground(x));
    };
  box.interfaces.insert(box.interfaces.begin(), ground);
  box.topography = [=](const Coordinates<2> &x) { return up * std::max(up * sea, up * ground(x)); };
}

/// Each is a z, a formula or a file. Paths in the value are made absolute.
std::vector<LayeredBox<3>::Surface> read_surfaces(Parameters &parameters, const std::string &key,
                                                  const AnyBox &box) {
  Value &value = parameters[key];
  std::vector<LayeredBox<3>::Surface> surfaces;
  std::vector<std::string> texts;
  Remarks remarks;
  for (const std::string &name : surface_texts(value)) {
    Value part = value.part(name);
    if (name.find_first_not_of("0123456789+-.eEdD \t") == std::string::npos) {
      for (const double z : part.numbers())
        surfaces.push_back(LayeredBox<3>::flat(z));
      texts.push_back(name);
    } else if (is_formula(part)) {
      surfaces.push_back(surface_of_formula(part));
      texts.push_back(name);
    } else {
      surfaces.push_back(value.blame([&] {
        if (box.dim == 2 && is_netcdf(part.resolve_path()))
          reject("in two dimensions a surface is a file with columns of x and y");
        return is_netcdf(part.resolve_path())
                   ? read_gridded_surface(part.text, read_model_options(parameters), remarks)
                   : read_surface(part.text, box, remarks.warnings);
      }));
      texts.push_back('"' + part.text + '"');
    }
  }
  add_remarks(parameters, remarks);
  value.text = fmt::format("{}", fmt::join(texts, ", "));
  return surfaces;
}

void follow_discontinuities(Parameters &parameters, const EarthModel &model, AnyBox &box) {
  const unsigned up = box.dim - 1;
  std::vector<double> missing;
  const double hair = 1e-6 * (box.upper[up] - box.lower[up]);
  for (const double z : model.discontinuities())
    if (z > box.lower[up] + hair && z < box.upper[up] - hair &&
        std::none_of(box.interfaces.begin(), box.interfaces.end(), [&](const auto &surface) {
          return std::abs(surface({box.lower[0], up == 2 ? box.lower[1] : 0}) - z) < hair;
        }))
      missing.push_back(z);
  if (missing.empty())
    return;
  const std::string list = fmt::format("{}", fmt::join(missing, ", "));
  if (!box.interfaces.empty()) {
    parameters.warn("unmeshed-discontinuity", "Mesh/Interfaces",
                    fmt::format("leaves out {} = {}, where Material/File jumps. That costs "
                                "accuracy. Add them, or leave the key unset.",
                                "xyz"[up], list));
    return;
  }
  std::transform(missing.begin(), missing.end(), std::back_inserter(box.interfaces),
                 LayeredBox<3>::flat);
  parameters["Mesh/Interfaces"].text = list;
  parameters.notes.push_back(
      fmt::format("The mesh follows the model's discontinuities at {} = {}.", "xyz"[up], list));
}

bool has_subdivisions(const Parameters &parameters) {
  return parameters.is_given("Mesh/Subdivisions");
}

CellSizes<3> read_cell_sizes(const Value &value, const AnyBox &box) {
  const Tags tags = Layers(box).empty_mesh().cell_tags;
  std::vector<Expression> by_layer;
  const ValueByTag by_tag(value, TagIndex(tags));
  for (const std::vector<int> &region : tags.of_region) {
    const Value own = by_tag.of(tags, region);
    by_layer.push_back(value.part(own.text).expression());
  }
  return {[by_layer](const Coordinates<3> &x, unsigned tag) { return by_layer[tag - 1](x); }};
}

} // namespace

std::array<unsigned, 3> read_subdivisions(const Value &value) {
  std::vector<double> numbers = value.tuple({value.dim, 1});
  numbers.resize(3, numbers[0]);
  std::array<unsigned, 3> counts{};
  for (unsigned d = 0; d < value.dim; ++d)
    counts[d] = value.part(fmt::format("{}", numbers[d])).integer(1, max_cells / 6);
  return counts;
}

void declare_mesh(Parameters &parameters) {
  parameters.declare("Mesh/File", "",
                     "Tetrahedra from Gmsh, Abaqus, Medit, VTK, VTU, Exodus, TetGen, Netgen or "
                     "PUML; in 2-D, triangles from Gmsh. Empty gives the box.");
  parameters.declare("Mesh/Scale", "1",
                     "Multiplies the coordinates of File: 0.001 makes metres of millimetres. All "
                     "other keys are in the new unit.");
  parameters.declare("Mesh/Improve", "false",
                     "Whether the cells of File are improved for a longer step. Boundaries, "
                     "interfaces and tags stay.");
  parameters.declare(
      "Mesh/Curved", "false",
      "Whether the ten-node cells of File follow their edge nodes. Only curved cells cost more.");
  parameters.declare(
      "Mesh/Box", "-1, -1, -1; 1, 1, 1",
      "Two opposite corners. The sides have tags 1 to 6, named x min, x max, ... z max.");
  parameters.declare(
      "Mesh/Interfaces", "",
      "Surfaces that cut the box into layers, with tags 1, 2, ... as z grows. Each is a z, an "
      "expression of x and y, or a grid in netCDF or in columns of x, y and z. Where they meet, a "
      "layer pinches out. If it is unset, a 1-D model gives its discontinuities.");
  parameters.declare("Mesh/Topography", "",
                     "Such a surface, which takes the place of the nearer of z min and z max.");
  parameters.declare(
      "Mesh/Sea level", "",
      "The z up to which a further layer covers the Topography, where that is lower.");
  parameters.declare(
      "Mesh/Subdivisions", "8, 8, 8",
      "Bricks along each axis, of six tetrahedra each. If it is unset or empty, Tolerance or one "
      "of the next two keys makes a lattice instead, which is far more accurate.");
  parameters.declare("Mesh/Cell size", "",
                     "The cube root of the volume of the lattice's cells, at most; by tag or "
                     "expression like a material.");
  parameters.declare("Mesh/Elements per wavelength", "",
                     "The slowest wavelength at the sources' highest frequency, over that size.");
  parameters.declare("Mesh/Focus", "false",
                     "With Elements per wavelength: whether cells are coarse where no wave can "
                     "pass on its way to a receiver by End time.");
  parameters.declare(
      "Mesh/Follow jumps", "false",
      "With Elements per wavelength: whether the lattice has faces wherever a material "
      "from an expression or a file jumps at one z throughout.");
  parameters.declare("Mesh/Refinement", "1",
                     "Makes the cells of any of those meshes so many times smaller, from 0.25 to "
                     "64. A File takes a whole number, and its edges are cut into so many pieces.");
  parameters.declare(
      "Mesh/Periodic", "false",
      "Whether opposite sides of the box or of File are joined: true, false, or some of x, y, z.");
}

std::optional<AnyBox> read_box(Parameters &parameters, MaterialFile &file) {
  if (!parameters["Mesh/File"].empty())
    return std::nullopt;
  for (const char *key : {"Mesh/Improve", "Mesh/Curved", "Mesh/Scale"})
    parameters.warn_if_unused(key, "without Mesh/File");
  const Value &value = parameters["Mesh/Box"];
  const std::size_t dim = value.dim;
  const std::vector<double> corners = value.tuple({2 * dim});
  AnyBox box(LayeredBox<3>(), dim);
  std::copy_n(corners.data(), dim, box.lower.begin());
  std::copy_n(corners.data() + dim, dim, box.upper.begin());
  box.periodic = read_periodicity(parameters["Mesh/Periodic"]);
  collectively(MPI_COMM_WORLD, [&] {
    value.blame([&] { require_box(to_vec3(box.lower), to_vec3(box.upper), dim); });
    box.interfaces = read_surfaces(parameters, "Mesh/Interfaces", box);
    const auto topographies = read_surfaces(parameters, "Mesh/Topography", box);
    if (topographies.size() > 1)
      parameters["Mesh/Topography"].fail("there can be only one");
    box.topography = topographies.empty() ? nullptr : topographies[0];
    const double top = (read_geography(parameters).z_is_up() ? box.upper : box.lower)[dim - 1];
    file = read_model_files(parameters, box.topography ? std::nullopt : std::optional(top));
    follow_discontinuities(parameters, file.model, box);
    if (const Value &level = parameters["Mesh/Sea level"]; !level.empty())
      flood(level, box);
    if (!box.interfaces.empty() || box.topography)
      parameters[box.interfaces.empty() ? "Mesh/Topography" : "Mesh/Interfaces"].blame(
          [&] { return Layers(box); });
    fit_to_layers(parameters, value.blame([&] { return Layers(box); }), file);
  });
  std::vector<std::string> given;
  for (const char *key : {"Mesh/Subdivisions", "Mesh/Cell size", "Mesh/Elements per wavelength"})
    if (parameters.is_given(key))
      given.emplace_back(key);
  if (given.size() > 1)
    parameters[given[1]].fail("{} is set too, and only one of them can give the mesh; remove the "
                              "other, or leave it empty",
                              given[0]);
  if (follows_wavelength(parameters) || !parameters["Mesh/Cell size"].empty())
    parameters["Mesh/Subdivisions"].text = "";
  if (!follows_wavelength(parameters))
    for (const char *key : {"Mesh/Focus", "Mesh/Follow jumps"})
      parameters.warn_if_unused(key, "without Mesh/Elements per wavelength");
  return box;
}

bool follows_wavelength(const Parameters &parameters) {
  return parameters["Mesh/File"].empty() && !has_subdivisions(parameters) &&
         parameters["Mesh/Cell size"].empty() &&
         !(parameters["Mesh/Elements per wavelength"].empty() && parameters["Tolerance"].empty());
}

SimulationMesh<3> read_mesh_file(Parameters &parameters, const SimulationSetup<3> &setup) {
  Value &file = parameters["Mesh/File"];
  for (const char *key : {"Box", "Subdivisions", "Interfaces", "Topography", "Sea level",
                          "Cell size", "Elements per wavelength", "Focus", "Follow jumps"})
    parameters.warn_if_unused(std::string("Mesh/") + key, "beside Mesh/File");
  if (file.dim == 2)
    parameters.warn_if_unused("Mesh/Improve", "on triangles");
  const bool improves = parameters["Mesh/Improve"].flag() && file.dim == 3;
  const bool curves = parameters["Mesh/Curved"].flag();
  if (improves && curves)
    parameters["Mesh/Curved"].fail("Mesh/Improve joins the vertices anew, which would lose the "
                                   "edge nodes; set only one of the two");
  const CellShapes shapes = curves     ? CellShapes::curved
                            : improves ? CellShapes::improved
                                       : CellShapes::as_given;
  const MeshFileOptions options{shapes, parameters["Mesh/Scale"].number(1e-12, 1e12),
                                read_periodicity(parameters["Mesh/Periodic"])};
  SimulationMesh<3> mesh = file.blame([&] {
    return file.dim == 3
               ? tetwave::read_mesh(file.resolve_path(), options)
               : with_dimension<3>(SimulationMesh<2>::from_gmsh(file.resolve_path(), options));
  });
  require_memory(file, setup, n_components(parameters), static_cast<double>(mesh.n_cells()));
  return mesh;
}

Case<3> case_in_box(const Parameters &parameters, const AnyBox &box,
                    const SimulationSetup<3> &setup) {
  CaseData data{setup, MPI_COMM_WORLD, box};
  if (const Value &sizes = parameters["Mesh/Cell size"]; !sizes.empty())
    data.sizes = read_cell_sizes(sizes, box);
  else if (!follows_wavelength(parameters))
    data.subdivisions = read_subdivisions(parameters["Mesh/Subdivisions"]);
  return Case<3>(data);
}

} // namespace tetwave::app
