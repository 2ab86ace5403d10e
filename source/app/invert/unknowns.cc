#include "app/invert/unknowns.h"

#include "app/input/value_by_tag.h"

namespace tetwave::app {

using namespace internal;

namespace {

/// For each material, the properties that it takes from Material/File.
std::vector<ModelGrid::Use> uses_of_file(const Job &job) {
  const Tags &tags = job.cell_tags;
  const MaterialFile &file = job.material_file;
  std::vector<ModelGrid::Use> uses(tags.of_region.size());
  for (std::size_t p = 0; p < (job.n_components() > 1 ? 3 : 2); ++p) {
    const ValueByTag value(job.keys[property_keys[p]], TagIndex(tags));
    for (std::size_t k = 0; k < uses.size(); ++k)
      if (fold_name(value.of(tags, tags.of_region[k]).text) == "file")
        uses[k][p] = file.by_region.empty() ? file.model : file.by_region[k];
  }
  return uses;
}

/// The properties that the keys ask for. `there` says, by ModelProperty, which the model has.
std::vector<ModelProperty> read_properties(const Job &job, const std::array<bool, 3> &there,
                                           bool inverts) {
  const Value &key = job.keys["Inversion/Parameters"];
  std::array<bool, 3> is_chosen = key.empty() ? there : std::array<bool, 3>();
  is_chosen[0] = is_chosen[0] && !(inverts && (there[1] || there[2]));
  for (const std::string &name : split_words(key.text, ",; \t")) {
    const std::size_t index = key.part(name).choice({"rho", "vp", "vs", "density"}) % 3;
    if (!there[index])
      key.fail("{}", index == 2 && job.n_components() == 1
                         ? "an acoustic model has no vs"
                         : fmt::format("no material takes {} from the grid of Material/File; set "
                                       "Inversion/Grid spacing for a new grid",
                                       name));
    is_chosen[index] = true;
  }
  std::vector<ModelProperty> chosen;
  for (const ModelProperty property :
       {ModelProperty::p_speed, ModelProperty::s_speed, ModelProperty::density})
    if (is_chosen[static_cast<std::size_t>(property)])
      chosen.push_back(property);
  if (chosen.empty())
    key.fail("there must be one or more of vp, vs and rho");
  return chosen;
}

} // namespace

Unknowns::Unknowns(const Job &job, const Discretization<3> &made, bool inverts,
                   WarningLog &warnings) {
  const SimulationSetup<3> &setup = job.problem.setup();
  if (job.model != "acoustic" && job.model != "elastic")
    job.keys["Material/Model"].fail(
        "gradients are by vp, vs and rho, and so are for acoustic and elastic models");
  const Value &spacing = job.keys["Inversion/Grid spacing"];
  const std::vector<ModelGrid::Use> uses = uses_of_file(job);
  std::array<bool, 3> in_file{};
  for (const ModelGrid::Use &use : uses)
    for (std::size_t p = 0; p < 3; ++p)
      in_file[p] = in_file[p] || (use[p] && job.material_file.model.has_grid());
  const bool takes_file = spacing.empty() && (in_file[0] || in_file[1] || in_file[2]);
  properties = read_properties(
      job, takes_file ? in_file : std::array{true, true, job.n_components() > 1}, inverts);
  if (takes_file)
    collectively(MPI_COMM_WORLD, [&] {
      job.keys["Material/File"].blame(
          [&] { grid.emplace(job.material_file.model, properties, uses); });
    });
  else if (!spacing.empty())
    grid = spacing.blame([&, size = spacing.positive()] {
      return ModelGrid::over(made.mesh, setup.materials, size, properties);
    });
  else if (inverts && std::any_of(setup.materials.begin(), setup.materials.end(),
                                  [](const MaterialRegion<3> &region) { return region.varies; }))
    spacing.fail("must be set, since the model varies but has no grid");
  collectively(MPI_COMM_WORLD,
               [&] { basis = grid ? grid->basis<3>() : basis_by_material(setup, properties); });
  if (!job.keys["Material/Qkappa"].empty() && job.n_components() > 1)
    warnings.add(Warning{"held-value",
                         "Material/Qkappa gives Qp once, for the first model. That is then "
                         "held, while the wave speeds change."});
}

void Unknowns::read_limits(const Job &job, InversionSettings &settings) const {
  const Value &mask_key = job.keys["Inversion/Mask"];
  const Tags &tags = job.cell_tags;
  const bool holds_fluids = job.keys["Inversion/Hold fluids"].flag();
  std::vector<double> mask;

  if (grid) {
    const Expression expression = mask_key.expression();
    const std::vector<bool> is_fluid = grid->is_fluid();
    for (const Coordinates<3> &x : grid->positions())
      mask.push_back(holds_fluids && job.n_components() > 1 && is_fluid[mask.size()]
                         ? 0
                         : mask_key.blame([&] { return expression(x); }));
  } else {
    const ValueByTag value(with_default(mask_key, "1"), TagIndex(tags));
    for (const MaterialRegion<3> &region : job.problem.setup().materials)
      mask.push_back(holds_fluids && region.at({}).is_fluid()
                         ? 0
                         : value.of(tags, tags.of_region[mask.size()]).number());
  }
  if (const auto [least, most] = std::minmax_element(mask.begin(), mask.end());
      *least < 0 || *most > 1 || *most == 0)
    mask_key.fail("must be from 0 to 1, and not 0 throughout, but goes from {:g} to {:g}", *least,
                  *most);
  for (const ModelProperty property : properties) {
    const Value &key = job.keys[fmt::format(
        "Inversion/{} bounds",
        std::array{"Density", "P wave speed", "S wave speed"}[static_cast<std::size_t>(property)])];
    const std::vector<double> bounds = key.empty() ? std::vector<double>() : key.tuple({2});
    if (!key.empty() && !(bounds[0] >= 0 && bounds[0] < bounds[1]))
      key.fail("must be the least and then the greatest, and not negative");
    for (std::size_t k = 0; k < mask.size(); ++k) {
      const double first = basis.values[settings.mask.size()];
      settings.mask.push_back(mask[k]);
      settings.lower.push_back(key.empty() ? first / 2 : std::min(bounds[0], first));
      settings.upper.push_back(key.empty() ? 2 * first : std::max(bounds[1], first));
      if (!key.empty() && mask[k] > 0 && first > 0 &&
          (first < (1 - 1e-6) * bounds[0] || first > (1 + 1e-6) * bounds[1]))
        key.fail(
            "the first model has {:g} {}; widen them, or hold that part by Inversion/Mask", first,
            grid ? fmt::format(
                       "at ({:g})",
                       fmt::join(first_coordinates(to_vec3(grid->positions()[k]), job.dim), ", "))
                 : "in the cells with tag " + tags.describe(tags.of_region[k]));
    }
  }
}

Json Unknowns::by_tag(const Job &job, const std::vector<double> &values) const {
  Json all = Json::array();
  for (std::size_t k = 0; k < n_points(); ++k) {
    const std::vector<int> &tags = job.cell_tags.of_region[k];
    Json &own = all.emplace_back(Json{{"tag", job.cell_tags.describe(tags)}, {"numbers", tags}});
    for (std::size_t p = 0; p < properties.size(); ++p)
      own[unknown_names[static_cast<std::size_t>(properties[p])]] = values[p * n_points() + k];
  }
  return all;
}

} // namespace tetwave::app
