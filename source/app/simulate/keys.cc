#include "app/commands.h"
#include "app/input/expression.h"
#include "app/input/material_keys.h"
#include "app/input/method_keys.h"
#include "app/input/model_keys.h"
#include "app/simulate/choices.h"
#include "app/simulate/job.h"
#include "app/simulate/memory.h"
#include "app/simulate/mesh_keys.h"
#include "app/simulate/plane_wave.h"
#include "base/text.h"
#include "mesh/layers.h"
#include "physics/material_tensors.h"
#include "space/mesh_part.h"

namespace tetwave::app {

using namespace internal;

namespace {

/// In the order of the enumeration.
const std::vector<std::string> boundary_names{"Neumann",   "Dirichlet", "Free surface",
                                              "Absorbing", "Sponge",    "PML"};

SimulationSetup<3> read_own_settings(Parameters &parameters) {
  SimulationSetup<3> setup;
  const std::vector<Method<3>> methods = read_methods(parameters["Method"]);
  if (methods.size() != 1)
    parameters["Method"].fail("a simulation takes one method");
  setup.method = methods[0];
  setup.time = {parameters["Time/End time"].positive(),
                parameters["Time/Step"].number(0),
                parameters["Time/Step fraction"].positive(),
                is_automatic(parameters["Time/Order"]) ? 0
                                                       : read_time_order(parameters["Time/Order"]),
                parameters["Time/Check step"].flag(),
                parameters["Time/Local steps"].flag(),
                parameters["Time/Correct traces"].flag(),
                parameters["Time/Quick limit"].flag()};
  setup.precision =
      static_cast<Precision>(parameters["Solver/Precision"].choice({"double", "single"}));
  setup.fit_points = parameters["Solver/Fit points"].flag();
  if (setup.time.step > 0)
    parameters.warn_if_unused("Time/Step fraction", "beside Time/Step");
  setup.operator_kind =
      static_cast<OperatorKind>(parameters["Solver/Operator"].choice({"matrix-free", "assembled"}));
  setup.sampling_interval = parameters["Receivers/Sampling interval"].number(0);
  return setup;
}

/// A file may be missing on one node.
SimulationSetup<3> read_settings(Parameters &parameters) {
  SimulationSetup<3> setup;
  collectively(MPI_COMM_WORLD, [&] { setup = read_own_settings(parameters); });
  return setup;
}

Boundaries read_boundaries(Parameters &parameters, const Tags &tags) {
  Boundaries boundaries{
      static_cast<Boundary>(parameters["Boundary/Default"].choice(boundary_names)),
      {},
      parameters["Boundary/Sponge width"].number(0),
      parameters["Boundary/Sponge attenuation"].number(1e-12, 0.99)};
  for (std::size_t kind = 0; kind < boundary_names.size(); ++kind) {
    const Value &list = parameters["Boundary/" + boundary_names[kind]];
    for (const std::string &tag : list.names()) {
      list.blame([&] { return tags.find(tag); });
      boundaries.by_tag.emplace_back(tag, static_cast<Boundary>(kind));
    }
  }
  return boundaries;
}

/// Components are separated by semicolons.
decltype(Job::exact_solution) read_field(const Value &value, std::size_t n_components,
                                         bool with_time) {
  if (value.empty() || value.text == "0")
    return {};
  std::vector<Expression> components;
  for (const std::string &text : split(value.text, ";"))
    components.push_back(value.blame([&] { return Expression(text, with_time); }));
  if (components.size() != n_components)
    value.fail("this model needs {} components, separated by semicolons, not {}", n_components,
               components.size());
  return [components](const Coordinates<3> &x, double time) {
    Coordinates<3> field{};
    for (std::size_t a = 0; a < components.size(); ++a)
      field[a] = components[a](x, time);
    return field;
  };
}

FieldFunction<3> read_initial_field(const Value &value, std::size_t n_components) {
  const auto field = read_field(value, n_components, false);
  return field ? [field](const Coordinates<3> &x) { return field(x, 0); } : FieldFunction<3>();
}

/// Whether z points up. It warns if what has been placed by the axes is likely upside down.
bool find_up(Parameters &parameters, const Geography &geography, const Boundaries &boundaries) {
  const auto is_free = [&](const std::vector<std::string> &names) {
    return std::any_of(boundaries.by_tag.begin(), boundaries.by_tag.end(), [&](const auto &entry) {
      return entry.second == Boundary::free_surface && find_name(entry.first, names);
    });
  };
  const bool is_box = parameters["Mesh/File"].empty();
  const bool low_is_free = is_free({"z min", is_box ? "5" : "z min"});
  const bool high_is_free = is_free({"z max", is_box ? "6" : "z max"});
  const Warnings &warnings = parameters.warnings.all();
  if (!geography.has_axes() &&
      std::none_of(warnings.begin(), warnings.end(),
                   [](const Warning &warning) { return warning.kind == "assumed-axes"; }))
    return high_is_free || !low_is_free;
  if (low_is_free != high_is_free && low_is_free == geography.z_is_up()) {
    if (!geography.has_axes())
      parameters["Coordinates/Axes"].fail(
          "must be set: the free surface is z min, so z may point down");
    parameters.warn("upside-down", "Coordinates/Axes",
                    "puts the only free surface at the bottom. Check the direction of z.");
  }
  return geography.z_is_up();
}

} // namespace

void declare_simulate(Parameters &parameters) {
  parameters.declare("Method", "ML3n32", "A name or an element file; see tetwave elements.");
  parameters.declare(
      "Tolerance", "",
      "The relative L2 misfit of each receiver's traces, from 1e-6 to 0.2. It chooses the quickest "
      "values for whichever of these are unset: Method, the mesh of the Box, Improve, Order, Step "
      "fraction, Local steps, Correct traces, Quick limit, Precision, Fit points and Q error.");
  parameters.declare(
      "Shots", "false",
      "Whether each Source section, and each point of a CMTSOLUTION or FORCESOLUTION, "
      "is run on its own. They share the set-up, and each gets a folder.");
  declare_mesh(parameters);
  declare_material(parameters, true);
  declare_attenuation(parameters);
  declare_model_files(parameters);
  declare_coordinates(parameters);
  parameters.declare("Boundary/Default", "neumann",
                     "For the faces that no other key lists: neumann, dirichlet, free surface, "
                     "absorbing, sponge or pml.");
  const std::array meanings{
      "with no normal gradient or traction",
      "where the field is zero",
      "that are free: Dirichlet for pressure, Neumann for displacement",
      "that absorb to first order",
      "that absorb behind a damping layer",
      "outside which a perfectly matched layer is added; they must make up flat sides"};
  for (std::size_t kind = 0; kind < meanings.size(); ++kind)
    parameters.declare("Boundary/" + boundary_names[kind], "",
                       fmt::format("The tags, by number or name, of faces {}.", meanings[kind]));
  parameters.declare("Boundary/Sponge width", "0",
                     "Of the layer, which lies inside the mesh. Take two wavelengths or more.");
  parameters.declare("Boundary/Sponge attenuation", "0.01",
                     "What is left of a short P wave that crosses the layer twice.");
  parameters.declare(
      "Initial conditions/Value", "0",
      "An expression of x, y and z; for displacement three, separated by semicolons.");
  parameters.declare("Initial conditions/Velocity", "0", "The time derivative, likewise.");
  declare_sources(parameters);
  declare_receivers(parameters);
  parameters.declare("Time/End time", "1", "The run starts at 0, and may take up to 1e8 steps.");
  parameters.declare("Time/Step", "0", "0 is automatic, and ends exactly at End time.");
  parameters.declare("Time/Step fraction", "0.9",
                     "The automatic step is at most this fraction of the stable one.");
  parameters.declare("Time/Order", "0",
                     "Of the Lax-Wendroff scheme: even, up to 40. 0 means twice the degree of the "
                     "method, and automatic the cheapest that is accurate enough.");
  parameters.declare(
      "Time/Local steps", "false",
      "Whether small or stiff cells take shorter steps than the rest, where that saves time.");
  parameters.declare("Time/Correct traces", "false",
                     "With Order 2: whether the error of the time steps is taken out of the "
                     "traces. The run takes a few more steps, and snapshots stay uncorrected.");
  parameters.declare(
      "Time/Quick limit", "false",
      "Whether a short run finds its stable step from fewer iterations, with a wider margin.");
  parameters.declare("Time/Check step", "true", "Whether a step past the stable one is refused.");
  parameters.declare("Solver/Operator", "matrix-free",
                     "matrix-free, or assembled for the Trilinos matrix that is its reference.");
  parameters.declare("Solver/Precision", "double",
                     "double, or single, which is faster and takes half the memory.");
  parameters.declare("Solver/Fit points", "false",
                     "Whether sources and receivers act through polynomials fitted to the cells "
                     "around them. That is more accurate where they are over two cells apart. Of "
                     "either kind, more than 200 are not fitted.");
  parameters.declare("Output/Trace formats", "csv", "One or several of csv, segy, sac and hdf5.");
  parameters.declare("Output/Frames", "40",
                     "Of the wave in the report, up to 200. 0 draws neither it nor the model.");
  parameters.declare("Output/Snapshot interval", "0",
                     "The time between VTU files, of which there may be 100000. 0 writes none.");
  parameters.declare("Output/Checkpoint interval", "0",
                     "The simulated time between checkpoints; a run that has any ends with one.");
  parameters.declare("Output/Checkpoint minutes", "10",
                     "The longest time on the clock without a checkpoint. 0 means no limit.");
  parameters.declare(
      "Output/Exact solution", "",
      "Expressions of x, y, z and t, against which the L2 error at the end is reported.");
  declare_plane_wave(parameters);
}

SimulationMesh<3> Job::make_mesh(Parameters &parameters) {
  MaterialFile file;
  const auto complete_setup = [&](const TetMesh &tagged) {
    setup.attenuation = read_attenuation(parameters);
    setup.materials = read_materials(parameters, tagged.cell_tags, file, true);
    setup.boundaries = read_boundaries(parameters, tagged.face_tags);
    setup.initial_value =
        read_initial_field(parameters["Initial conditions/Value"], n_components(parameters));
    setup.initial_velocity =
        read_initial_field(parameters["Initial conditions/Velocity"], n_components(parameters));
  };
  const std::optional<LayeredBox<3>> box = read_box(parameters, file);
  if (box)
    complete_setup(parameters["Mesh/Box"].blame([&] { return Layers(*box).empty_mesh(); }));
  if (!box && !parameters["Tolerance"].empty() && !parameters.is_set("Mesh/Improve") &&
      !parameters["Mesh/Curved"].flag())
    parameters["Mesh/Improve"].text = "true";

  std::optional<SimulationMesh<3>> made;
  const auto own_mesh = [&]() -> const SimulationMesh<3> & {
    if (made)
      return *made;
    made = read_mesh(parameters, box, setup);
    if (!box) {
      file.model = read_model_files(parameters, *made);
      complete_setup(made->data());
    }
    return *made;
  };
  // A lattice depends on the points, so they are first placed on a stand-in for it.
  const bool by_waves = follows_wavelength(parameters);
  std::optional<SimulationMesh<3>> stand_in;
  const auto rough_mesh = [&]() -> const SimulationMesh<3> & {
    const auto n_layers = static_cast<unsigned>(box->interfaces.size() + 1);
    const unsigned n = n_layers > 20 ? 12 : 40;
    return stand_in ? *stand_in : stand_in.emplace(parameters["Mesh/Box"].blame([&] {
      return SimulationMesh<3>::bricks(*box, {n, n, std::max(n_layers, 8U)});
    }));
  };
  const auto read_points = [&](const std::function<const SimulationMesh<3> &()> &on) {
    const Site site{on, setup, geography};
    Sources sources = read_sources(parameters, site);
    setup.sources = std::move(sources.all);
    shots = std::move(sources.shots);
    setup.receivers = read_receivers(parameters, site);
    setup.quantities = read_quantities(parameters);
  };
  const std::vector<std::string> earlier_notes = parameters.notes;
  by_waves ? read_points(rough_mesh) : read_points(own_mesh);
  if (by_waves && !parameters["Tolerance"].empty())
    made = choose_with_lattice(parameters, *box, *this);
  else
    choose_on_mesh(parameters, own_mesh(), *this);
  if (stand_in) {
    parameters.notes = earlier_notes;
    read_points(own_mesh);
  }
  return *made;
}

Job::Job(Parameters &parameters)
    : setup(read_settings(parameters)), geography(read_geography(parameters)),
      mesh(make_mesh(parameters)), model(material_model(parameters)),
      exact_solution(
          read_field(parameters["Output/Exact solution"], n_components(parameters), true)),
      snapshot_interval(parameters["Output/Snapshot interval"].number(0)) {
  z_is_up = find_up(parameters, geography, setup.boundaries);
  if (snapshot_interval > 0 || exact_solution) {
    if (follows_wavelength(parameters) && parameters["Mesh/Focus"].flag())
      parameters.warn("coarse-field", "Mesh/Focus",
                      "leaves the field wrong away from the receivers' paths, and so in snapshots "
                      "and the L2 error. Set it to false.");
    if (setup.time.correct_traces)
      parameters.warn("coarse-field", "Time/Correct traces",
                      "does not correct snapshots or the L2 error, which keep the error of order "
                      "2. Take Time/Order = 4.");
  }
  if (!setup.sources.empty() && setup.receivers.empty() && snapshot_interval == 0 &&
      !exact_solution)
    parameters.warnings.add(Warning{
        "nothing-recorded", "There is no receiver and no snapshot, so only the energy is recorded. "
                            "Set Receivers/Positions or Output/Snapshot interval."});
  collectively(MPI_COMM_WORLD,
               [&] { reference = read_reference(parameters, setup, n_components(parameters)); });
  constexpr double max_snapshots = 100000;
  if (snapshot_interval > 0 && setup.time.end_time / snapshot_interval > max_snapshots)
    parameters["Output/Snapshot interval"].fail(
        "there would be more than the limit of {} snapshots", max_snapshots);
}

std::optional<Material<3>> Job::uniform_material() const {
  std::optional<Material<3>> found;
  for (const MaterialRegion<3> &region : setup.materials) {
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

} // namespace tetwave::app
