#include "app/advise/advice.h"
#include "app/commands.h"
#include "app/input/material_keys.h"
#include "app/input/method_keys.h"
#include "app/input/model_keys.h"
#include "app/output/folder_lock.h"
#include "physics/material_tensors.h"
#include "simulation/setup/survey.h"
#include "space/mesh_part.h"

#include <tetwave/formats/mesh_files.h>

#include <iostream>

namespace tetwave::app {

using namespace internal;

namespace {

constexpr double least_tolerance = 1e-8;

Question read_question(Parameters &parameters) {
  Question question;
  Value &methods = parameters["Methods"];
  if (methods.empty())
    methods.text = parameters["Mesh/File"].empty() ? "all" : "ML3n32";
  question.methods = read_methods(methods);
  question.frequency = parameters["Problem/Highest frequency"].number(1e-20, 1e20);
  if (!parameters.is_set("Problem/Highest frequency") &&
      !parameters.is_default("Material/P wave speed"))
    parameters.warn("doubtful-default", "Problem/Highest frequency",
                    "is left at its default, 1, though the wave speeds are not. Set it.");
  question.duration = parameters["Problem/Duration"].number(1e-20, 1e20);
  const Value &domain = parameters["Problem/Domain size"];
  const std::vector<double> sides = domain.tuple({3, 1});
  for (unsigned d = 0; d < 3; ++d)
    question.domain[d] =
        domain.part(fmt::format("{}", sides[d % sides.size()])).number(1e-20, 1e20);
  question.dispersion = parameters["Tolerance/Dispersion"].number(least_tolerance, 0.1);
  if (const Value &eigenvector = parameters["Tolerance/Eigenvector"]; !eigenvector.empty())
    question.eigenvector = eigenvector.number(least_tolerance, 1);
  return question;
}

/// A relative error e of the speed shifts the phase by 2 pi e for each wavelength.
void apply_phase_tolerance(Parameters &parameters, double slowest_speed, Question &question) {
  const Value &phase = parameters["Tolerance/Phase error"];
  const Value &distance = parameters["Tolerance/Distance"];
  if (phase.empty()) {
    if (!distance.empty())
      distance.fail("a distance needs a Phase error");
    return;
  }
  const double travel_time =
      distance.empty() ? question.duration : distance.positive() / slowest_speed;
  const double implied =
      std::min(phase.positive() / (2 * pi * question.frequency * travel_time), 0.1);
  if (implied < least_tolerance)
    phase.fail("this means a dispersion error of {:.2g}, below the limit of {}", implied,
               least_tolerance);
  question.dispersion = parameters.is_default("Tolerance/Dispersion")
                            ? implied
                            : std::min(implied, question.dispersion);
}

/// A uniform mesh must resolve the slowest material of the domain.
Material<3> slowest_of_model(Parameters &parameters, const Question &question) {
  const bool is_up = read_geography(parameters).z_is_up();
  const Vec3 size(question.domain[0], question.domain[1], question.domain[2]);
  const Value &given = parameters["Problem/Domain corner"];
  const Vec3 corner = given.empty() ? Vec3(-size.cwiseProduct(Vec3(0.5, 0.5, is_up ? 1 : 0)))
                                    : to_vec3(given.point());
  Tags tags;
  tags.region_of({1});
  const MaterialFile file = read_model_files(parameters, corner[2] + (is_up ? size[2] : 0));
  const MaterialRegion<3> region = read_materials(parameters, tags, file)[0];
  constexpr int n = 24;
  std::pair<double, Coordinates<3>> slowest{std::numeric_limits<double>::infinity(), {}};
  double fastest = 0;
  for (int k = 0; k < n * n * n; ++k) {
    const Vec3 shares =
        (Eigen::Array3i(k % n, k / n % n, k / (n * n)).cast<double>() + 1e-6) / (n - 1 + 2e-6);
    const Coordinates<3> x = to_coordinates(corner + size.cwiseProduct(shares));
    const auto [slow, fast] = rough_speeds(region.at(x));
    slowest = std::min(slowest, {slow, x});
    fastest = std::max(fastest, fast);
  }
  const Material<3> material = region.at(slowest.second);
  parameters.notes.push_back(fmt::format(
      "The advice is for the model's slowest material, at ({:.6g}), whose slowest wave has the "
      "speed {:.4g}. On a "
      "uniform mesh the fastest one makes the steps {:.3g} times as many; a graded mesh, as "
      "Tolerance makes, saves most of that.",
      fmt::join(slowest.second, ", "), slowest.first, fastest / rough_speeds(material).second));
  if (material.is_fluid())
    parameters.notes.emplace_back("That is a fluid. Each cell of a solid costs about three times "
                                  "as much as these figures say.");
  return without_flow(material);
}

} // namespace

void declare_advise(Parameters &parameters) {
  parameters.declare("Methods", "",
                     "Names, element files, 'paper' or 'all' (but ML5n115). Empty means all, or "
                     "with a mesh ML3n32.");
  declare_material(parameters, true);
  declare_model_files(parameters);
  declare_coordinates(parameters);
  parameters.declare("Problem/Highest frequency", "1",
                     "Not angular. For a Ricker wavelet take 2.5 times its Frequency.");
  parameters.declare("Problem/Domain size", "10, 10, 10",
                     "The sides of the domain; not used with a mesh.");
  parameters.declare(
      "Problem/Domain corner", "",
      "With Material/File and no mesh: the least x, y and z of the domain. Empty puts "
      "the middle of its top at the origin.");
  parameters.declare("Problem/Duration", "10", "The simulated time.");
  parameters.declare("Tolerance/Dispersion", "0.001",
                     "The relative error of the slowest wave's phase speed, from 1e-8 to 0.1.");
  parameters.declare("Tolerance/Phase error", "",
                     "In radians, after Distance. It replaces Dispersion, unless that is changed "
                     "too and is stricter.");
  parameters.declare("Tolerance/Distance", "",
                     "Empty means as far as the slowest wave travels in Duration.");
  parameters.declare(
      "Tolerance/Eigenvector", "",
      "The part of a plane wave that may fall into other modes. Empty sets no limit.");
  parameters.declare("Mesh/File", "", "A mesh to assess, instead of ranking the methods.");
}

void run_advise(Parameters &parameters, const RunOptions &options) {
  Question question = read_question(parameters);
  question.n_threads = options.n_threads;
  Report report;
  report.title = "Advice";
  ProgressLine line;
  Json advice;
  std::optional<FolderLock> lock;
  if (Value &file = parameters["Mesh/File"]; file.empty()) {
    const Material<3> material = parameters["Material/File"].empty()
                                     ? read_uniform_material(parameters)
                                     : slowest_of_model(parameters, question);
    apply_phase_tolerance(parameters, speed_range(material, 0).first, question);
    lock.emplace(options.output);
    advice = advise_on_methods(question, material, report, line);
  } else {
    const SimulationMesh<3> mesh = file.blame(
        [&] { return read_mesh(file.resolve_path(), CellShapes::as_given, MPI_COMM_SELF); });
    const CellSpeeds speeds(mesh.data(), read_materials(parameters, mesh.data().cell_tags,
                                                        read_model_files(parameters, mesh)));
    apply_phase_tolerance(parameters, speeds.slowest.minCoeff(), question);
    lock.emplace(options.output);
    parameters.warnings.add(mesh.warnings());
    advice = advise_on_mesh(question, mesh,
                            read_mesh(file.resolve_path(), CellShapes::improved, MPI_COMM_SELF),
                            speeds, report, line);
  }
  advice["dispersion_tolerance"] = question.dispersion;
  report.conclusion.insert(report.conclusion.end(), parameters.notes.begin(),
                           parameters.notes.end());
  report.parameters = parameters.print(false);
  parameters.warnings.add(report.warnings);
  report.warnings = parameters.warnings.all();
  report.add_json("advice.json", advice);
  report.save(options.output, "advise");
  line.note("");
  std::cout << report.as_text() << "Results are in " << (options.output / "report.html").string()
            << "\n";
}

} // namespace tetwave::app
