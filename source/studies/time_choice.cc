#include "studies/time_choice.h"

#include "operators/step_levels.h"
#include "simulation/correction.h"
#include "simulation/setup/survey.h"
#include "waves/probes/quantities.h"
#include "waves/scheme.h"

namespace tetwave::internal {

bool local_steps_pay(const MeshPart &part, const Medium &medium, const SimulationSetup<3> &setup) {
  return !StepLevels(part, medium, setup.method.is_mass_lumped(), 4, [](std::size_t) {
            return false;
          }).thresholds.empty();
}

TimeSettings
TimeChoice::operator()(const SimulationSetup<3> &setup, const Method<3> &method,
                       const std::function<bool(const TimeSettings &)> &is_accurate) const {
  TimeSettings time = setup.time;
  time.quick_limit = time.quick_limit || !kept.quick_limit;
  const bool is_local = gains_locally && (time.local_steps || !kept.local_steps);
  if (!kept.local_steps)
    time.local_steps = is_local && !time.correct_traces;
  // Poor cells may take many times as many steps as were reckoned.
  const bool may_correct =
      !needs_field && !has_given_fields(setup) && !has_plane_wave(setup.sources) && !is_local &&
      can_correct(10 * time.end_time / rough_step,
                  std::max<std::size_t>(3, trace_columns(setup.quantities, 3, 3).size()) *
                      setup.receivers.size(),
                  setup.sources.size());
  // Each application takes order 4 a 0.87th as far as leap-frog, and order 8 a 0.58th; order 6 is
  // dearer still.
  for (const unsigned order : {2, 4, 8, 12}) {
    if (!kept.order)
      time.order = order;
    const bool is_leap_frog = time_scheme(method, time.order).order() == 2;
    if (!kept.correct_traces)
      time.correct_traces = is_leap_frog && may_correct;
    // Near its limit, an even number of stages makes the highest modes look slow.
    if (!kept.step_fraction && time.step == 0)
      time.step_fraction = !time.quick_limit ? 0.95 : is_leap_frog ? 0.99 : 0.97;
    if (time.correct_traces || is_accurate(time))
      break;
  }
  return time;
}

} // namespace tetwave::internal
