#include "app/commands.h"
#include "app/dispersion/study.h"
#include "app/input/material_keys.h"
#include "app/input/method_keys.h"
#include "app/input/value_by_tag.h"
#include "base/text.h"

#include "physics/material_tensors.h"
#include <set>

namespace tetwave::app {
using namespace internal;
namespace {

using Analysis = DispersionAnalysis<3>;

bool is_spectral(const Contender &contender) {
  return !contender.method && contender.name[0] == 'S';
}

template <int dim>
std::vector<Contender> read_contenders(Parameters &parameters) {
  Value &value = parameters["Methods"];
  const Value &factor = parameters["Analysis/Penalty factor"];
  std::vector<Contender> all;
  std::vector<std::string> texts;
  std::set<std::string> spellings; // two element files may have one name

  for (const std::string &name : value.names_or_file()) {
    if (find_name(name, Baseline<dim>::names())) {
      const Baseline<dim> baseline(name);
      if (spellings.insert(baseline.name()).second)
        all.push_back({baseline.name(), baseline.degree()});
      texts.push_back(baseline.name());
      continue;
    }
    Value part = value.part('"' + name + '"');
    for (const Method<dim> &method : read_methods<dim>(part))
      if (spellings.insert(part.text[0] == '"' ? part.text : method.name()).second)
        all.push_back(
            {method.name(), method.degree(), method.is_mass_lumped() ? method : factor.blame([&] {
               return Method<dim>(method.degree(), method.penalty(),
                                  method.penalty_factor() * factor.positive());
             })});
    texts.push_back(part.text);
  }
  if (all.empty())
    value.fail("a method is needed");
  value.text = fmt::format("{}", fmt::join(texts, ", "));
  return all;
}

/// By tag, if the cell's file has several tags and a key of Material names some; or else empty.
std::map<int, Material<3>> read_composite(Parameters &parameters, const Tags &tags) {
  bool has_tags = false;
  for (const char *key : {"Density", "P wave speed", "S wave speed", "Thomsen epsilon",
                          "Thomsen delta", "Thomsen gamma", "Stiffness"})
    if (const Value &value = parameters[std::string("Material/") + key]; !value.empty())
      has_tags = has_tags || value.text.find(':') != std::string::npos;
  std::map<int, Material<3>> by_tag;
  if (!has_tags || parameters["Cell/File"].empty())
    return by_tag;
  std::multiset<int> all;
  for (const std::vector<int> &region : tags.of_region)
    all.insert(region.begin(), region.end());
  const std::vector<MaterialRegion<3>> regions = read_materials(parameters, tags, {});
  for (std::size_t k = 0; k < regions.size(); ++k) {
    const std::vector<int> &own = tags.of_region[k];
    const auto tag =
        std::find_if(own.begin(), own.end(), [&](int each) { return all.count(each) == 1; });
    if (regions[k].varies || tag == own.end())
      parameters["Cell/File"].fail(
          "the cells with tag {} need a tag of their own, and a material with no x, y or z",
          tags.describe(own));
    by_tag.emplace(*tag, regions[k].at({}));
  }
  return by_tag;
}

/// For a spectral element if `is_brick`.
template <int dim>
decltype(Study::cell) read_cell(Parameters &parameters, bool is_brick) {
  const Value &vectors = parameters["Cell/Lattice"];
  const Value &z_scale = parameters["Cell/Z scale"];
  const Value &distortion = parameters["Cell/Distortion"];
  typename PeriodicCell<dim>::Lattice lattice = PeriodicCell<dim>::disphenoid_lattice();
  for (unsigned k = 0; k < dim * dim && is_brick; ++k)
    lattice[k / dim][k % dim] = k / dim == k % dim ? 1 : 0;
  if (is_brick && (!parameters["Cell/File"].empty() || distortion.number() != 0))
    parameters["Methods"].fail(
        "a spectral element fills the lattice's cell, and so takes no Cell/File or Distortion");
  if (!vectors.empty()) {
    const std::vector<double> numbers = vectors.tuple({std::size_t{dim} * dim});
    for (unsigned k = 0; k < dim * dim; ++k)
      lattice[k / dim][k % dim] = numbers[k];
    vectors.blame([&] { return PeriodicCell<dim>(lattice); });
  }
  if (Value &file = parameters["Cell/File"]; !file.empty()) {
    if (z_scale.number() != 1 || distortion.number() != 0)
      file.fail("a cell from a file takes no Z scale or Distortion");
    return file.blame([&] {
      return PeriodicCell<dim>::from_gmsh(file.resolve_path(),
                                          vectors.empty() ? std::nullopt : std::optional(lattice));
    });
  }
  for (Coordinates<dim> &vector : lattice)
    vector[dim - 1] *= z_scale.positive();
  z_scale.blame([&] { return PeriodicCell<dim>(lattice); });
  const double amount = distortion.number();
  return distortion.blame([&] { return PeriodicCell<dim>(lattice, amount); });
}

AnalysisOptions read_options(Parameters &parameters) {
  AnalysisOptions options;
  options.projection = parameters["Analysis/Projection"].named<Projection>(
      {{"exact", Projection::exact}, {"published", Projection::published}});
  options.matching = parameters["Analysis/Mode matching"].named<ModeMatching>(
      {{"speed", ModeMatching::speed}, {"overlap", ModeMatching::overlap}});
  options.wave = parameters["Analysis/Wave"].choice({"S", "P", "shear", "pressure"}) % 2 == 0
                     ? Wave::shear
                     : Wave::pressure;
  options.group_speed = parameters["Analysis/Group speed"].flag();
  options.dense = parameters["Analysis/Eigensolver"].choice({"fast", "dense"}) == 1;
  options.time_order = read_time_order(parameters["Time/Order"]);
  options.step_fraction = parameters["Time/Step fraction"].number(0, 1);
  return options;
}

std::vector<std::string> sweep_values(const Value &values) {
  if (values.text.find('|') != std::string::npos)
    return split(values.text, "|");
  if (values.text.find_first_not_of("0123456789+-.,;:eE \t") != std::string::npos)
    return values.names();
  std::vector<std::string> texts;
  for (const double number : values.numbers())
    texts.push_back(fmt::format("{}", number));
  return texts;
}

} // namespace

void declare_dispersion(Parameters &parameters) {
  const auto key = [&](const char *name, const char *text, const char *meaning) {
    parameters.declare(name, text, meaning);
  };
  key("Dimension", "3",
      "3 for tetrahedra, or 2 for triangles. In 2-D, vectors have two components, y takes the "
      "place of z, and a square root that of the cube root.");
  key("Methods", "paper",
      "Names, element files, 'paper' (its ten methods) or 'all' (but ML5n115); and the baselines "
      "SEM1 to SEM8, CG1 to CG4 (in 2-D to CG6) and P2scaled.");
  declare_material(parameters, false);
  key("Cell/Z scale", "1", "Scales the z coordinates of the cell.");
  key("Cell/Distortion", "0",
      "From 0 to 0.9999. Above 0, the cell has 48 tetrahedra and its middle vertex is moved this "
      "fraction of the way to a corner.");
  key("Cell/Lattice", "",
      "Three lattice vectors, 'x, y, z; x, y, z; x, y, z'. Empty gives the disphenoid honeycomb, "
      "in 2-D equilateral triangles, "
      "or the bounding box of File.");
  key("Cell/File", "",
      "A Gmsh mesh whose opposite faces match, with at most 8000 unknowns. If the keys of Material "
      "name its tags, it gets bands and their gaps in place of errors.");
  key("Analysis/Elements per wavelength", "8",
      "The resolutions N_E to report, from 1 to 100000: the wavelength over the cube root of the "
      "mean cell volume. May be empty. Any list of numbers may have ranges, first:last:count, such "
      "as 2:20:40.");
  key("Analysis/Directions", "", "Reported beside the worst case: 'x, y, z; x, y, z'.");
  key("Analysis/Constants", "true", "Whether to extrapolate the leading constants of the errors.");
  key("Analysis/Target errors", "",
      "Dispersion errors, from 1e-10 to 0.5, for which to find the resolution and its cost.");
  key("Analysis/Projection", "exact",
      "For SIPDG alone. exact, or published for the paper's conventions: a projection by its "
      "quadrature rules, and constants read at a finite resolution.");
  key("Analysis/Mode matching", "speed",
      "speed takes the nearest modes, as the paper does; overlap takes those most like the plane "
      "wave.");
  key("Analysis/Wave", "S", "For elastic materials: S (the worse of the two shear waves) or P.");
  key("Analysis/Group speed", "false", "Whether to report the error of the group speed too.");
  key("Analysis/Direction maps", "first",
      "For which methods to draw the error over directions, at the last resolution: none, first or "
      "all.");
  key("Analysis/Penalty factor", "1",
      "Multiplies the penalty of SIPDG, from 0.01 to 10000. If it is set or swept, the least "
      "stable factor is reported.");
  key("Analysis/Eigensolver", "fast",
      "fast, or dense for the full decomposition that is its reference.");
  declare_time_order(parameters);
  key("Time/Step fraction", "1", "Of the largest stable step; 0 gives the semi-discrete limit.");
  key("Bands/Path", "",
      "Corners of a path for a band diagram, in fractions of the reciprocal lattice vectors: '0, "
      "0, 0; 0.5, 0, 0'.");
  key("Bands/Names", "", "Of the corners, separated by commas. Empty takes their fractions.");
  key("Bands/Points per segment", "24", "From 1 to 1000.");
  key("Bands/Count", "12", "How many of the lowest bands to keep.");
  key("Sweep/Key", "",
      "Any key of another subsection, such as Cell/Z scale. Errors are also given relative to "
      "those at its first value.");
  key("Sweep/Values", "",
      "Separated by commas, or by | if they contain commas. Results are saved after each method "
      "and value.");
  key("Sweep/Hold", "wavelength",
      "What stays fixed when a sweep changes the volume of the cell: wavelength or elements per "
      "wavelength.");
}

Study::Study(Parameters &parameters)
    : dim(parameters.heed_dimension()),
      methods((dim == 3 ? read_contenders<3> : read_contenders<2>)(parameters)),
      model(material_model(parameters)),
      cell((dim == 3 ? read_cell<3> : read_cell<2>)(parameters, false)),
      materials(read_composite(parameters, mesh().cell_tags)),
      material(materials.empty() ? read_uniform_material(parameters, dim)
                                 : materials.begin()->second),
      options(read_options(parameters)),
      resolutions(parameters["Analysis/Elements per wavelength"].numbers(
          std::any_of(methods.begin(), methods.end(), is_spectral) ? 0.25
                                                                   : Analysis::min_resolution,
          Analysis::max_resolution)),
      directions(parameters["Analysis/Directions"].points()),
      constants(parameters["Analysis/Constants"].flag()),
      targets(parameters["Analysis/Target errors"].numbers(1e-10, 0.5)),
      n_mapped_methods(std::array<std::size_t, 3>{
          0, 1,
          methods.size()}[parameters["Analysis/Direction maps"].choice({"none", "first", "all"})]),
      band_path(parameters["Bands/Path"].points()),
      band_points(parameters["Bands/Points per segment"].integer(1, 1000)),
      n_bands(parameters["Bands/Count"].integer(1, Analysis::max_unknowns)) {
  if (std::count(directions.begin(), directions.end(), Coordinates<3>{}) > 0 ||
      directions.size() > 10000)
    parameters["Analysis/Directions"].fail(
        "there may be at most 10000 directions, and none may be zero");
  if (band_path.size() == 1 || band_path.size() > 100)
    parameters["Bands/Path"].fail("a path has 2 to 100 corners");
  if (std::any_of(methods.begin(), methods.end(), is_spectral))
    brick = (dim == 3 ? read_cell<3> : read_cell<2>)(parameters, true);
  finds_least_penalty = parameters.is_set("Analysis/Penalty factor");
  if (materials.size() > 1) {
    if (std::any_of(methods.begin(), methods.end(),
                    [](const Contender &each) { return !each.method; }))
      parameters["Methods"].fail("a baseline takes only one material");
    for (const char *key :
         {"Analysis/Elements per wavelength", "Analysis/Directions", "Analysis/Target errors"})
      parameters.warn_if_unused(key, "in a cell of several materials");
    resolutions = targets = {};
    constants = false;
    if (band_path.empty())
      band_path = {{0, 0, 0}, {0.5, 0, 0}};
  }
  corner_names = parameters["Bands/Names"].names();
  if (!corner_names.empty() && corner_names.size() != band_path.size())
    parameters["Bands/Names"].fail("the path has {} corners, not {}", band_path.size(),
                                   corner_names.size());
  for (std::size_t k = corner_names.size(); k < band_path.size(); ++k)
    corner_names.push_back(
        band_path[k] == Coordinates<3>{}
            ? "\u0393"
            : fmt::format("({:.3g})",
                          fmt::join(band_path[k].begin(), band_path[k].begin() + dim, ", ")));
}

std::vector<Study> read_studies(Parameters &parameters) {
  const Value &key = parameters["Sweep/Key"];
  const Value &values = parameters["Sweep/Values"];
  const bool hold_wavelength =
      parameters["Sweep/Hold"].choice({"wavelength", "elements per wavelength"}) == 0;
  if (key.empty() != values.empty())
    (key.empty() ? values : key).fail("a sweep needs both Key and Values");
  if (key.empty())
    return {Study(parameters)};

  Value &swept = key.blame([&]() -> Value & { return parameters[key.text]; });
  if (swept.key == "Methods" || swept.key == "Dimension" || swept.key.rfind("Sweep/", 0) == 0)
    key.fail("{} cannot be swept", swept.key);
  const Value original = swept;
  std::vector<Study> studies;
  for (const std::string &text : sweep_values(values)) {
    parameters.set({swept.key, text, values.origin, values.folder});
    Study &study = studies.emplace_back(parameters);
    study.swept_key = swept.key;
    study.swept_value = text;
    if (studies.size() > 1) {
      study.n_mapped_methods = 0;
      study.draws_speeds = false;
      study.finds_least_penalty =
          study.finds_least_penalty && swept.key != "Analysis/Penalty factor";
    }
    for (double &resolution : study.resolutions)
      resolution *=
          hold_wavelength
              ? side_of(studies.front().mesh().volume() / study.mesh().volume(), study.dim)
              : 1;
  }
  if (studies.empty())
    values.fail("a value is needed");
  swept = original;
  return studies;
}

} // namespace tetwave::app
