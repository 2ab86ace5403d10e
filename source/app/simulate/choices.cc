#include "app/simulate/choices.h"

#include "base/text.h"
#include "simulation/stepper.h"

#include <tetwave/simulation/planning.h>

namespace tetwave::app {

using namespace internal;

namespace {

bool is_given(Parameters &parameters, const std::string &key) {
  return parameters.is_given(key) && !(key == "Time/Order" && is_automatic(parameters[key]));
}

Request read_request(Parameters &parameters) {
  Request request;
  if (!parameters["Tolerance"].empty())
    request.tolerance = parameters["Tolerance"].number(1e-6, 0.2);
  request.needs_field = parameters["Output/Snapshot interval"].number(0) > 0 ||
                        !parameters["Output/Exact solution"].empty();
  const auto given = [&](const char *key) { return is_given(parameters, key); };
  request.kept = {
      given("Method"),           given("Time/Order"),         given("Time/Correct traces"),
      given("Time/Local steps"), given("Time/Step fraction"), given("Time/Quick limit"),
      given("Solver/Precision"), given("Solver/Fit points"),  given("Material/Q error")};
  if (given("Mesh/Elements per wavelength"))
    request.elements_per_wavelength = parameters["Mesh/Elements per wavelength"].positive();
  if (given("Mesh/Focus"))
    request.focus = parameters["Mesh/Focus"].flag();
  return request;
}

/// The keys that Tolerance would have chosen.
std::vector<std::string> kept_keys(Parameters &parameters) {
  std::vector<std::string> keys{
      "Method",           "Time/Order",          "Time/Step",        "Time/Step fraction",
      "Time/Local steps", "Time/Correct traces", "Time/Quick limit", "Solver/Precision",
      "Solver/Fit points"};
  if (parameters["Mesh/File"].empty())
    keys.insert(keys.end(), {"Mesh/Subdivisions", "Mesh/Cell size", "Mesh/Elements per wavelength",
                             "Mesh/Focus"});
  else
    keys.emplace_back("Mesh/Improve");
  keys.erase(std::remove_if(keys.begin(), keys.end(),
                            [&](const std::string &key) {
                              return !is_given(parameters, key) ||
                                     (key == "Time/Step" && parameters[key].number() == 0);
                            }),
             keys.end());
  for (const std::string &key : keys)
    if (parameters.is_default(key))
      parameters.warn("default-blocks-tolerance", key,
                      "is set, though only to its default, and so Tolerance does not choose it. "
                      "Remove it, unless you mean that.");
  return keys;
}

template <typename Choice>
void record(Parameters &parameters, const std::string &key, const Choice &choice) {
  if (!is_given(parameters, key))
    parameters[key].text = fmt::format("{}", choice);
}

/// Returns it in words.
std::string record_time(Parameters &parameters, const SimulationSetup<3> &setup) {
  const TimeSettings &time = setup.time;
  record(parameters, "Time/Order", time.order);
  record(parameters, "Time/Step fraction", time.step_fraction);
  record(parameters, "Time/Local steps", time.local_steps);
  record(parameters, "Time/Correct traces", time.correct_traces);
  record(parameters, "Time/Quick limit", time.quick_limit);
  return fmt::format("time order {}{}{}", time_scheme(setup.method, time.order).order(),
                     time.correct_traces ? " with corrected traces" : "",
                     time.local_steps ? ", local steps" : "");
}

void adopt(Parameters &parameters, const Plan<3> &plan, const std::vector<std::string> &kept,
           Job &job) {
  const SimulationSetup<3> &setup = job.setup = plan.setup;
  const std::string precision =
      setup.precision == Precision::single_precision ? "single" : "double";
  record(parameters, "Method", setup.method.name());
  record(parameters, "Solver/Precision", precision);
  record(parameters, "Solver/Fit points", setup.fit_points);
  if (!parameters["Material/Qp"].empty() || !parameters["Material/Qs"].empty())
    record(parameters, "Material/Q error", setup.attenuation.error);
  std::string mesh = parameters["Mesh/Improve"].flag() && !parameters["Mesh/File"].empty()
                         ? "the improved mesh"
                         : "the given mesh";
  if (plan.elements_per_wavelength > 0) {
    record(parameters, "Mesh/Elements per wavelength", plan.elements_per_wavelength);
    record(parameters, "Mesh/Focus", plan.focus);
    mesh = fmt::format("a lattice with {} elements per wavelength{}", plan.elements_per_wavelength,
                       plan.focus ? " along the paths" : "");
  }
  const double tolerance = parameters["Tolerance"].number();
  job.choice.push_back(fmt::format(
      "For a Tolerance of {}: {} on {}, {}, {} precision{}. The misfit should be under {}.",
      describe_share(tolerance), setup.method.name(), mesh, record_time(parameters, setup),
      precision, setup.fit_points ? ", fitted points" : "", describe_share(plan.misfit)));
  if (!kept.empty())
    job.choice.push_back(fmt::format("These keys are set, so Tolerance did not choose them: {}.",
                                     fmt::join(kept, ", ")));
  job.choice_summary = {
      {"tolerance", tolerance}, {"misfit", plan.misfit},
      {"kept_keys", kept},      {"elements_per_wavelength", plan.elements_per_wavelength},
      {"precision", precision}, {"order", time_scheme(setup.method, setup.time.order).order()}};
  parameters.warnings.add(plan.warnings);
  parameters["Tolerance"].text = ""; // the keys now say it all
}

} // namespace

bool is_automatic(const Value &order) {
  return fold_name(order.text) == "automatic" || fold_name(order.text) == "auto";
}

SimulationMesh<3> choose_with_lattice(Parameters &parameters, const LayeredBox<3> &box, Job &job) {
  const Request request = read_request(parameters);
  const Plan<3> plan =
      parameters["Tolerance"].blame([&] { return plan_simulation(request, box, job.setup); });
  adopt(parameters, plan, kept_keys(parameters), job);
  return plan.mesh;
}

void choose_on_mesh(Parameters &parameters, const SimulationMesh<3> &mesh, Job &job) {
  if (const Value &tolerance = parameters["Tolerance"]; !tolerance.empty()) {
    const Request request = read_request(parameters);
    const Plan<3> plan = tolerance.blame([&] { return plan_simulation(request, mesh, job.setup); });
    adopt(parameters, plan, kept_keys(parameters), job);
  } else if (is_automatic(parameters["Time/Order"])) {
    Request request = read_request(parameters);
    request.kept.local_steps = true;
    job.setup.time = cheapest_time_scheme(request, mesh, job.setup);
    job.choice.push_back(fmt::format("The cheapest is {}.", record_time(parameters, job.setup)));
  }
}

} // namespace tetwave::app
