#include "simulation/assessment.h"

#include "base/parallel.h"
#include "simulation/checks/checks.h"
#include "simulation/checks/prediction.h"
#include "simulation/checks/round_off.h"
#include "simulation/setup/quality.h"
#include "simulation/setup/regions.h"
#include "simulation/setup/survey.h"

namespace tetwave::internal {

const SimulationSetup<3> &checked_setup(const SimulationSetup<3> &setup) {
  const TimeSettings &time = setup.time;
  require_positive("Time/End time", time.end_time);
  if (time.step != 0)
    require_positive("Time/Step", time.step);
  if (setup.sampling_interval != 0)
    require_positive("Receivers/Sampling interval", setup.sampling_interval);
  if (!(time.step_fraction > 0) || (time.step_fraction > 1 && time.check_step))
    reject("Time/Step fraction must be above 0 and at most 1, but is {}", time.step_fraction);
  if (setup.precision == Precision::single_precision &&
      setup.operator_kind == OperatorKind::assembled)
    reject("Solver/Precision: the assembled operator is only in double precision");
  if (time.correct_traces && time_scheme(setup.method, time.order).order() != 2)
    reject("Time/Correct traces needs Time/Order = 2");
  if (time.correct_traces && has_given_fields(setup))
    reject("Time/Correct traces works for sources, but not for initial conditions or other given "
           "fields; take Time/Order = 4");
  return setup;
}

SimulationSetup<3> with_safe_precision(const MeshPart &part, SimulationSetup<3> setup,
                                       Warnings &warnings) {
  if (setup.precision == Precision::double_precision)
    return setup;
  RoundOff round_off(part, medium_of_regions(part, setup.materials), setup);
  const bool is_driven = setup.source_field || setup.boundary_values;
  if (is_driven)
    round_off.cause =
        "the size of a field that Source/Field or Boundary/Values drives is not known beforehand";
  const bool drifts =
      std::any_of(setup.sources.begin(), setup.sources.end(),
                  [](const Source<3> &source) { return source.time_derivative > 0; });
  if (drifts)
    round_off.cause =
        "a plane wave's displacement is an integral of its wavelet, and may drift far";
  if (round_off.shows() || is_driven || drifts) {
    setup.precision = Precision::double_precision;
    warnings.push_back({"single-precision",
                        fmt::format("The run is in double precision. In single, round-off could "
                                    "show in the traces, because {}. Leave Solver/Precision unset.",
                                    round_off.cause)});
  }
  return setup;
}

Assessment assess_run(const MeshPart &given, const Run &run, const Warnings &first_warnings) {
  const SerialBlas serial;
  const SimulationSetup<3> &setup = run.setup;
  const Equation &equation = run.equation;
  const Model &model = run.model;
  const double step = run.step();
  const Prediction prediction(given, equation, setup, step);
  const bool absorbs = any_of_ranks(model.part.comm, !equation.absorbing.empty());
  return {prediction.errors,
          joined({first_warnings, equation.layer.is_on() ? model.part.warnings : Warnings(),
                  check_attenuation(equation.attenuation, model.part.cell_tags, setup),
                  prediction.warnings, run.plane_waves.warnings,
                  check_places(equation, setup.sources, setup.receivers, setup.quantities),
                  check_wavelets(setup.sources, step, setup.time.end_time, absorbs),
                  check_recording(model.part, setup, step, prediction.fastest_speed),
                  check_fits(model.part, setup), check_initial_conditions(model, setup),
                  check_contrast(model),
                  check_settings(equation, setup, step / run.propagator->stable_step(),
                                 !run.propagator->local_cell_counts.empty())})};
}

} // namespace tetwave::internal
