#include "app/simulate/job.h"

#include "app/input/material_keys.h"
#include "app/input/model_keys.h"
#include "app/simulate/boundary_keys.h"
#include "app/simulate/mesh_keys.h"
#include "app/simulate/resolution_keys.h"
#include "base/communication.h"
#include "base/text.h"
#include "mesh/tag_index.h"
#include "physics/material_tensors.h"
#include "simulation/boundaries/pml.h"
#include "simulation/setup/quality.h"
#include "simulation/setup/regions.h"
#include "simulation/setup/survey.h"
#include "space/mesh_part.h"
#include "studies/case_data.h"

namespace tetwave::app {

using namespace internal;

namespace {

Parameters in_their_dimension(Parameters parameters) {
  for (const std::string &section : parameters.copies())
    if (const Value &firing = parameters[section + "/Firing"];
        find_name(firing.text, {"in turn"})) {
      if (parameters.is_given("Shots") && !parameters["Shots"].flag())
        firing.fail("in turn makes shots, but Shots is false");
      parameters["Shots"].text = "true";
    }
  if (parameters.heed_dimension() == 3)
    return parameters;
  for (const auto &[key, text] : {std::pair{"Method", "ML3n12"},
                                  {"Mesh/Box", "-1, -1; 1, 1"},
                                  {"Mesh/Subdivisions", "8, 8"},
                                  {"Source/Direction", "0, 1"},
                                  {"Source/Moment tensor", "1, 1, 0"}})
    parameters.change_default(key, text);
  std::vector<std::string> of_space{"Plane wave/Wavelengths"};
  for (const std::string &section : parameters.copies())
    for (const char *name : {"/File", "/Strike", "/Dip", "/Rake", "/Moment", "/Magnitude"})
      of_space.push_back(section + name);
  for (const std::string &key : of_space)
    if (!parameters[key].empty())
      parameters[key].fail("is only for three dimensions");
  return parameters;
}

/// What needs no mesh. An element's file may be missing on one node.
SimulationSetup<3> read_settings(Parameters &parameters) {
  SimulationSetup<3> setup;
  collectively(MPI_COMM_WORLD, [&] {
    const Resolution<3> resolution = read_resolution(parameters);
    setup.time = resolution.time;
    setup.attenuation = attenuation_settings(parameters);
    apply_resolution(resolution, SimulationSetup<3>(setup), setup);
    if (setup.time.step > 0)
      parameters.warn_if_unused("Time/Step fraction", "beside Time/Step");
    setup.operator_kind = parameters["Solver/Operator"].named<OperatorKind>(
        {{"matrix-free", OperatorKind::matrix_free}, {"assembled", OperatorKind::assembled}});
    setup.sampling_interval = parameters["Receivers/Sampling interval"].number(0);
  });
  return setup;
}

/// Whether z points up. It warns if what has been placed by the axes is likely upside down.
bool find_up(Parameters &parameters, const Geography &geography, const Boundaries &boundaries) {
  const auto is_free = [&](const std::vector<std::string> &names) {
    return std::any_of(boundaries.by_tag.begin(), boundaries.by_tag.end(), [&](const auto &entry) {
      return entry.second == Boundary::free_surface && find_name(entry.first, names);
    });
  };
  const bool is_box = parameters["Mesh/File"].empty();
  const unsigned dim = parameters["Dimension"].dim;
  const std::string low = dim == 3 ? "z min" : "y min";
  const std::string high = dim == 3 ? "z max" : "y max";
  const bool low_is_free = is_free({low, is_box ? std::to_string(2 * dim - 1) : low});
  const bool high_is_free = is_free({high, is_box ? std::to_string(2 * dim) : high});
  const Warnings &warnings = parameters.warnings.all();
  if (!geography.has_axes() &&
      std::none_of(warnings.begin(), warnings.end(),
                   [](const Warning &warning) { return warning.kind == "assumed-axes"; }))
    return high_is_free || !low_is_free;
  if (low_is_free != high_is_free && low_is_free == geography.z_is_up()) {
    if (!geography.has_axes())
      parameters["Coordinates/Axes"].fail(
          "must be set: the free surface is {}, so {} may point down", low, low[0]);
    parameters.warn(
        "upside-down", "Coordinates/Axes",
        fmt::format("puts the only free surface at the bottom. Check the direction of {}.",
                    low[0]));
  }
  return geography.z_is_up();
}

void read_media(Parameters &parameters, const TetMesh &tagged, const MaterialFile &file,
                SimulationSetup<3> &setup) {
  setup.attenuation = read_attenuation(parameters);
  setup.materials = read_materials(parameters, tagged.cell_tags, file);
  const Boundaries of_resolution = setup.boundaries;
  setup.boundaries = read_boundaries(parameters, tagged.face_tags);
  setup.boundaries.pml_refinement = of_resolution.pml_refinement;
  setup.boundaries.pml_reflection = of_resolution.pml_reflection;
  read_given_fields(parameters, setup);
}

Points<3> points_of(Sources sources, std::vector<Receiver<3>> receivers, bool has_shots) {
  Points<3> points{std::move(sources.all), std::move(receivers)};
  for (std::size_t k = 0; k < sources.shots.size() && has_shots; ++k)
    points.shots.push_back(sources.shots[k].sources);
  return points;
}

/// Gives the points that were read on the `first` mesh wherever they still hold, and else reads
/// them again.
Case<3>::Placement placement(Parameters keys, const Geography &geography, bool has_shots,
                             const Points<3> &points, const std::optional<SimulationMesh<3>> &first,
                             const SimulationSetup<3> &first_setup) {
  keys.warnings = {}; // they were given at the first reading
  const auto shape_of = [](const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup) {
    return std::tuple{&mesh.data(), setup.profile_error, std::max(setup.method.degree(), 4U)};
  };
  const std::optional first_shape =
      first ? std::optional(shape_of(*first, first_setup)) : std::nullopt;
  return [=](const SimulationMesh<3> &mesh, const SimulationSetup<3> &setup) {
    if (!first || shape_of(mesh, setup) == first_shape)
      return points;
    Parameters own = keys;
    const Site site{[&]() -> const SimulationMesh<3> & { return mesh; }, setup, geography,
                    [&]() -> const SimulationMesh<3> & { return *first; }};
    Sources sources = read_sources(own, site);
    std::vector<Receiver<3>> receivers = read_receivers(own, site, sources.elements);
    return points_of(std::move(sources), std::move(receivers), has_shots);
  };
}

} // namespace

void declare_job(Parameters &parameters) {
  parameters.declare("Dimension", "3",
                     "3 for tetrahedra, or 2 for triangles. In 2-D, points and directions have x "
                     "and y, y takes the place of z, and sources are lines.");
  parameters.declare(
      "Verify", "",
      "true measures the misfit of the traces, by further runs at other resolutions. "
      "false gives one run and an estimate. Empty means true if there is a Tolerance.");
  parameters.declare(
      "Effort", fmt::format("{}", default_effort),
      "With Verify: all runs together may take this many times the work of the first "
      "guess, which counts as about ten core-seconds at least.");
  parameters.declare(
      "Shots", "false",
      "Whether each Source section, and each point of a CMTSOLUTION or FORCESOLUTION, "
      "is run on its own. They share the set-up, and each gets a folder.");
  parameters.declare("Solver/Operator", "matrix-free",
                     "matrix-free, or assembled for the Trilinos matrix that is its reference.");
  parameters.declare("Output/Frames", "40",
                     "Of the wave in the report, up to 200. 0 draws neither it nor the model.");
  parameters.declare("Output/Snapshot interval", "0",
                     "The time between VTU files, of which there may be 100000. 0 writes none.");
}

Case<3> Job::read_case() {
  SimulationSetup<3> setup = read_settings(keys);
  MaterialFile &file = material_file;
  const std::optional<AnyBox> box = read_box(keys, file);
  std::optional<SimulationMesh<3>> mesh;
  if (box) {
    const TetMesh tagged = keys["Mesh/Box"].blame([&] { return Layers(*box).empty_mesh(); });
    read_media(keys, tagged, file, setup);
    cell_tags = tagged.cell_tags;
  } else {
    if (dim == 3 && !keys["Tolerance"].empty() && !keys.is_set("Mesh/Improve") &&
        !keys["Mesh/Curved"].flag())
      keys["Mesh/Improve"].text = "true";
    mesh = read_mesh_file(keys, setup);
    file = read_model_files(keys, *mesh);
    read_media(keys, mesh->data(), file, setup);
    cell_tags = mesh->data().cell_tags;
  }

  // A lattice depends on the points, so those that need a mesh are first placed on a stand-in.
  std::optional<SimulationMesh<3>> used;
  const auto first_mesh = [&]() -> const SimulationMesh<3> & {
    if (used || mesh)
      return used ? *used : used.emplace(*mesh);
    if (!follows_wavelength(keys))
      return used.emplace(mesh_key().blame(
          [&] { return case_in_box(keys, *box, setup).discretize(read_resolution(keys)).mesh; }));
    const auto n_layers = static_cast<unsigned>(box->interfaces.size() + 1);
    const unsigned n = n_layers > 20 ? 12 : 40;
    return used.emplace(keys["Mesh/Box"].blame([&] {
      return bricks_in(*box, dim == 3 ? n : 25 * n, std::max(n_layers, 8U), MPI_COMM_WORLD);
    }));
  };
  SimulationSetup<3> rough = setup;
  if (follows_wavelength(keys) && setup.profile_error > 0)
    rough.profile_error = 0.1;
  const Site site{first_mesh, rough, geography};
  Sources sources = read_sources(keys, site);
  shots = sources.shots;
  setup.sources = sources.all;
  setup.receivers = read_receivers(keys, site, sources.elements);
  setup.quantities = read_quantities(keys);
  Case<3> plain = box ? case_in_box(keys, *box, setup) : Case<3>(*mesh, setup);
  if (!used && !has_shots)
    return plain;
  return plain.with_placement(placement(keys, geography, has_shots,
                                        points_of(std::move(sources), setup.receivers, has_shots),
                                        used, setup));
}

Job::Job(const Parameters &given)
    : keys(in_their_dimension(given)), geography(read_geography(keys)),
      has_shots(keys["Shots"].flag()), problem(read_case()), resolution(read_resolution(keys)),
      model(material_model(keys)), exact_solution(read_exact_solution(keys)),
      snapshot_interval(keys["Output/Snapshot interval"].number(0)) {
  const SimulationSetup<3> &setup = problem.setup();
  z_is_up = find_up(keys, geography, setup.boundaries);
  if (!keys["Tolerance"].empty())
    request = read_request(keys);
  const Value &verify = keys["Verify"];
  verifies = verify.empty() ? request && !setup.receivers.empty() : verify.flag();
  if (verifies && setup.receivers.empty())
    verify.fail("the misfit is measured at receivers, and there is none; set Receivers/Positions");
  keys["Effort"].number(1, 1e9);
  keys["Output/Frames"].integer(0, max_frames);
  warn_of_doubts();
  collectively(MPI_COMM_WORLD, [&] { reference = read_reference(keys, setup, n_components()); });
  constexpr double max_snapshots = 100000;
  if (snapshot_interval > 0 && setup.time.end_time / snapshot_interval > max_snapshots)
    keys["Output/Snapshot interval"].fail("there would be more than the limit of {} snapshots",
                                          max_snapshots);
  if (has_shots &&
      (shots.empty() || has_given_fields(setup) || exact_solution || !reference.empty()))
    keys["Shots"].fail("they need sources, and take no initial condition, other given field, exact "
                       "solution or reference file");
}

void Job::warn_of_doubts() {
  const SimulationSetup<3> &setup = problem.setup();
  if (std::none_of(shots.begin(), shots.end(), [](const Shot &shot) { return shot.sender; }))
    keys.warn_if_unused("Output/Image", "without an array that fires in turn");
  keys["Output/Units"].choice({"automatic", "SI", "none"});
  for (const std::string &key : request ? kept_keys(keys) : std::vector<std::string>())
    if (keys.is_default(key))
      keys.warn("default-blocks-tolerance", key,
                "is set, though only to its default, and so Tolerance does not choose it. "
                "Remove it, unless you mean that.");
  if (snapshot_interval > 0 || exact_solution || derived.has_peaks) {
    if (resolution.focus)
      keys.warn("coarse-field", "Mesh/Focus",
                "leaves the field wrong away from the receivers' paths, and so in snapshots "
                "and the L2 error. Set it to false.");
    if (setup.time.correct_traces)
      keys.warn("coarse-field", "Time/Correct traces",
                "does not correct snapshots or the L2 error, which keep the error of order "
                "2. Take Time/Order = 4.");
  }
  if (!setup.sources.empty() && setup.receivers.empty() && snapshot_interval == 0 &&
      !exact_solution && !derived.has_peaks)
    keys.warnings.add(Warning{
        "nothing-recorded", "There is no receiver and no snapshot, so only the energy is recorded. "
                            "Set Receivers/Positions or Output/Snapshot interval."});
  if (!verifies && keys["Verify"].empty() && request)
    keys.notes.emplace_back("There is no receiver at which to measure the misfit, so there is one "
                            "run and an estimate.");
  if (!verifies && !request && keys.is_given("Verify"))
    keys.warn_if_unused("Effort", "without Verify");
  if (std::any_of(setup.materials.begin(), setup.materials.end(),
                  [](const MaterialRegion<3> &region) { return region.quality; }))
    keys.warnings.add(check_reference_frequency(setup)); // Tolerance may set that frequency
  if (!asks_for_pml(setup.boundaries))
    for (const char *key : {"Boundary/PML refinement", "Boundary/PML reflection"})
      keys.warn_if_unused(key, "without a pml");
}

const Value &Job::mesh_key() const {
  for (const char *key : {"Mesh/Refinement", "Mesh/File", "Mesh/Cell size",
                          "Mesh/Elements per wavelength", "Mesh/Subdivisions"})
    if (!keys.is_default(key) && !keys[key].empty())
      return keys[key];
  return keys["Mesh/Box"];
}

std::optional<Material<3>> Job::uniform_material() const {
  std::optional<Material<3>> found;
  for (const MaterialRegion<3> &region : problem.setup().materials) {
    if (region.varies || region.quality || region.at({}).is_fluid())
      return std::nullopt;
    const Material<3> material = region.at({});
    if (found && (found->inertia() != material.inertia() ||
                  stiffness_matrix(*found) != stiffness_matrix(material)))
      return std::nullopt;
    found = material;
  }
  return found;
}

bool is_in_si_units(const Scene &scene) {
  if (const std::size_t choice = scene.job.keys["Output/Units"].choice({"automatic", "SI", "none"});
      choice > 0)
    return choice == 1;
  const MeshPart &part = scene.mesh.data();
  double fastest = 0;
  collectively(part.comm, [&] {
    const std::vector<MaterialRegion<3>> regions =
        materials_by_region(part.cell_tags, scene.setup.materials);
    for (std::size_t cell = 0; cell < part.n_owned; cell += part.n_owned / 100 + 1)
      fastest = std::max(fastest, rough_speeds(regions[part.cell_regions[cell]].at(
                                                   to_coordinates(part.cell(cell).centre())))
                                      .second);
  });
  return max_over(part.comm, fastest) > 50;
}

} // namespace tetwave::app
