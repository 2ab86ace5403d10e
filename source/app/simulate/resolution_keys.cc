#include "app/simulate/resolution_keys.h"

#include "app/input/method_keys.h"
#include "app/simulate/mesh_keys.h"
#include "base/text.h"
#include "studies/case_data.h"
#include "waves/scheme.h"

namespace tetwave::app {

using namespace internal;

namespace {

bool is_kept(const Parameters &parameters, const std::string &key) {
  return parameters.is_given(key) && !(key == "Time/Order" && is_automatic(parameters[key]));
}

/// The texts of the keys that the job leaves to the program, by key.
std::map<std::string, std::string> chosen_texts(const Job &job, const Resolution<3> &resolution) {
  std::map<std::string, std::string> texts;
  const auto add = [&](const std::string &key, const auto &value) {
    if (!is_kept(job.keys, key))
      texts[key] = fmt::format("{}", value);
  };
  if (resolution.profile_error != job.resolution.profile_error || job.request)
    add("Solver/Profile error", resolution.profile_error);
  if (!job.request && !is_automatic(job.keys["Time/Order"]))
    return texts;
  const TimeSettings &time = resolution.time;
  add("Time/Order", time.order);
  add("Time/Step fraction", time.step_fraction);
  add("Time/Local steps", time.local_steps);
  add("Time/Correct traces", time.correct_traces);
  add("Time/Quick limit", time.quick_limit);
  if (!job.request)
    return texts;
  add("Method", resolution.method.name());
  add("Solver/Precision",
      resolution.precision == Precision::single_precision ? "single" : "double");
  add("Solver/Fit points", resolution.fit_points);
  add("Solver/Material samples", resolution.material_samples);
  add("Boundary/PML refinement", resolution.pml_refinement);
  add("Boundary/PML reflection", resolution.pml_reflection);
  add("Mesh/Refinement", resolution.refinement);
  if (job.problem.data().follows_waves()) {
    add("Mesh/Elements per wavelength", resolution.elements_per_wavelength);
    add("Mesh/Focus", resolution.focus);
    add("Mesh/Follow jumps", resolution.follow_jumps);
  }
  if (!job.keys["Material/Qp"].empty() || !job.keys["Material/Qs"].empty()) {
    SimulationSetup<3> setup;
    apply_resolution(resolution, job.problem.setup(), setup);
    const auto [frequency, band, error] = setup.attenuation;
    add("Material/Q error", error);
    add("Material/Q band", band[1] > 0 ? fmt::format("{}, {}", band[0], band[1]) : "");
    add("Material/Reference frequency", frequency > 0 ? fmt::format("{}", frequency) : "");
  }
  return texts;
}

} // namespace

void declare_method(Parameters &parameters) {
  parameters.declare("Method", "ML3n32",
                     "A name or an element file; see tetwave elements. In 2-D the default is "
                     "ML3n12. A factor on SIPDG's penalty is written as in DG3a*1.5.");
  parameters.declare(
      "Tolerance", "",
      "The relative L2 misfit of each receiver's traces, from 1e-6 to 0.2. Runs are refined until "
      "the measured misfit meets it. It chooses whichever of these are unset: Method, the mesh of "
      "the "
      "Box, Improve, Refinement, PML refinement, PML reflection, Order, Step fraction, "
      "Local steps, Correct traces, "
      "Quick limit, Precision, Fit points, Material samples, Profile error, Q error and Q band.");
}

void declare_resolution(Parameters &parameters) {
  parameters.declare(
      "Boundary/PML refinement", "1",
      "Multiplies the number of the layer's cells in its depth, from 0.25 to 16. More "
      "make it wider and gentler, so that it reflects less.");
  parameters.declare("Boundary/PML reflection", "0",
                     "The share of a wave that the layer may send back to the receivers, from 1e-6 "
                     "to 0.1; it is made no thicker than that needs. "
                     "0 gives under 0.1% at any angle up to 60 degrees.");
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
  parameters.declare("Solver/Precision", "double",
                     "double, or single, which is faster and takes half the memory. Where its "
                     "round-off would show, the run takes double and warns.");
  parameters.declare("Solver/Fit points", "false",
                     "Whether sources and receivers act through polynomials fitted to the cells "
                     "around them. That is more accurate where they are over two cells apart. Of "
                     "either kind, more than 200 are not fitted. Only in 3-D.");
  parameters.declare(
      "Solver/Material samples", "0",
      "If it is not 0, a cell in which the material jumps or varies fast is sampled at so "
      "many points, from 100 to 100000, and takes their means. Not for SIPDG.");
  parameters.declare(
      "Solver/Profile error", "0.0001",
      "Of the integral of a source's Profile over each face, as a share of its peak. 0 "
      "takes it at fixed points, which suits only a smooth one.");
}

bool is_automatic(const Value &order) {
  return fold_name(order.text) == "automatic" || fold_name(order.text) == "auto";
}

Resolution<3> read_resolution(Parameters &parameters) {
  Resolution<3> resolution;
  const std::vector<Method<3>> methods = read_methods_of_setups(parameters["Method"]);
  if (methods.size() != 1)
    parameters["Method"].fail("a simulation takes one method");
  resolution.method = methods[0];
  TimeSettings &time = resolution.time;
  time.end_time = parameters["Time/End time"].positive();
  time.step = parameters["Time/Step"].number(0);
  time.step_fraction = parameters["Time/Step fraction"].positive();
  time.order =
      is_automatic(parameters["Time/Order"]) ? 0 : read_time_order(parameters["Time/Order"]);
  time.check_step = parameters["Time/Check step"].flag();
  time.local_steps = parameters["Time/Local steps"].flag();
  time.correct_traces = parameters["Time/Correct traces"].flag();
  time.quick_limit = parameters["Time/Quick limit"].flag();
  resolution.precision = parameters["Solver/Precision"].named<Precision>(
      {{"double", Precision::double_precision}, {"single", Precision::single_precision}});
  resolution.fit_points = parameters["Solver/Fit points"].flag();
  resolution.material_samples = parameters["Solver/Material samples"].integer(0, 100'000);
  resolution.profile_error = parameters["Solver/Profile error"].number(0, 0.1);
  resolution.pml_refinement = parameters["Boundary/PML refinement"].number(0.25, 16);
  if (const Value &value = parameters["Boundary/PML reflection"]; value.number(0) > 0)
    resolution.pml_reflection = value.number(1e-6, 0.1);
  resolution.refinement = parameters["Mesh/Refinement"].number(0.25, 64);
  if (follows_wavelength(parameters)) {
    if (const Value &value = parameters["Mesh/Elements per wavelength"]; !value.empty())
      resolution.elements_per_wavelength = value.positive();
    resolution.focus = parameters["Mesh/Focus"].flag();
    resolution.follow_jumps = parameters["Mesh/Follow jumps"].flag();
  }
  const AttenuationSettings attenuation = attenuation_settings(parameters);
  std::tie(resolution.q_error, resolution.q_band) = std::tie(attenuation.error, attenuation.band);
  return resolution;
}

Request read_request(const Parameters &parameters) {
  Request request;
  if (!parameters["Tolerance"].empty())
    request.tolerance = parameters["Tolerance"].number(1e-6, 0.2);
  request.needs_field = parameters["Output/Peaks"].flag() ||
                        parameters["Output/Snapshot interval"].number(0) > 0 ||
                        !parameters["Output/Exact solution"].empty();
  const auto given = [&](const char *key) { return is_kept(parameters, key); };
  Request::Kept &kept = request.kept;
  kept.method = given("Method");
  kept.order = given("Time/Order");
  kept.correct_traces = given("Time/Correct traces");
  kept.local_steps = given("Time/Local steps");
  kept.step_fraction = given("Time/Step fraction");
  kept.quick_limit = given("Time/Quick limit");
  kept.precision = given("Solver/Precision");
  kept.fit_points = given("Solver/Fit points");
  kept.attenuation_error = given("Material/Q error");
  kept.material_samples = given("Solver/Material samples");
  kept.profile_error = given("Solver/Profile error");
  kept.pml_refinement = given("Boundary/PML refinement");
  kept.pml_reflection = given("Boundary/PML reflection");
  if (given("Mesh/Elements per wavelength"))
    request.elements_per_wavelength = parameters["Mesh/Elements per wavelength"].positive();
  if (given("Mesh/Focus"))
    request.focus = parameters["Mesh/Focus"].flag();
  if (given("Mesh/Follow jumps"))
    request.follow_jumps = parameters["Mesh/Follow jumps"].flag();
  if (given("Mesh/Refinement"))
    request.refinement = parameters["Mesh/Refinement"].number(0.25, 64);
  return request;
}

std::vector<std::string> kept_keys(const Parameters &parameters) {
  std::vector<std::string> keys{"Method",
                                "Time/Order",
                                "Time/Step",
                                "Time/Step fraction",
                                "Time/Local steps",
                                "Time/Correct traces",
                                "Time/Quick limit",
                                "Solver/Precision",
                                "Solver/Fit points",
                                "Solver/Material samples",
                                "Solver/Profile error",
                                "Boundary/PML refinement",
                                "Boundary/PML reflection",
                                "Mesh/Refinement"};
  if (parameters["Mesh/File"].empty())
    keys.insert(keys.end(), {"Mesh/Subdivisions", "Mesh/Cell size", "Mesh/Elements per wavelength",
                             "Mesh/Focus", "Mesh/Follow jumps"});
  else
    keys.emplace_back("Mesh/Improve");
  keys.erase(std::remove_if(keys.begin(), keys.end(),
                            [&](const std::string &key) {
                              return !is_kept(parameters, key) ||
                                     (key == "Time/Step" && parameters[key].number() == 0);
                            }),
             keys.end());
  return keys;
}

Parameters keys_for(const Job &job, const Resolution<3> &resolution) {
  Parameters keys = job.keys;
  for (const auto &[key, text] : chosen_texts(job, resolution))
    keys[key].text = text;
  keys["Tolerance"].text = "";
  return keys;
}

Resolution<3> earlier_resolution(const Job &job,
                                 const std::map<std::string, std::string> &changed) {
  Parameters keys = job.keys;
  keys.warnings = {};
  Resolution<3> any = job.resolution;
  any.profile_error = -1; // so that its key is among them
  for (const auto &entry : chosen_texts(job, any)) {
    const auto found = changed.find(entry.first);
    keys[entry.first].text =
        found != changed.end() ? found->second : keys.default_text(entry.first);
  }
  return read_resolution(keys);
}

std::string describe_time_scheme(const Resolution<3> &resolution) {
  const TimeSettings &time = resolution.time;
  return fmt::format("time order {}{}{}", time_scheme(resolution.method, time.order).order(),
                     time.correct_traces ? " with corrected traces" : "",
                     time.local_steps ? ", local steps" : "");
}

std::string describe_resolution(const Job &job, const Resolution<3> &resolution) {
  std::string mesh = job.keys["Mesh/Improve"].flag() && !job.keys["Mesh/File"].empty()
                         ? "the improved mesh"
                         : "the given mesh";
  if (resolution.elements_per_wavelength > 0)
    mesh = fmt::format("a lattice with {:.3g} elements per wavelength{}",
                       resolution.elements_per_wavelength * resolution.refinement,
                       resolution.focus ? " along the paths" : "");
  else if (resolution.refinement != 1)
    mesh += fmt::format(" with cells {:g} times smaller", resolution.refinement);
  return fmt::format("{} on {}, {}, {} precision{}{}", resolution.method.name(), mesh,
                     describe_time_scheme(resolution),
                     resolution.precision == Precision::single_precision ? "single" : "double",
                     resolution.fit_points ? ", fitted points" : "",
                     resolution.material_samples > 0 ? ", averaged materials" : "");
}

} // namespace tetwave::app
