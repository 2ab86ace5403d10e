// The members of Run that save it and resume it.

#include "base/errors.h"
#include "simulation/checkpoints/plan.h"
#include "simulation/legacy/format_1.h"
#include "simulation/run.h"
#include "time/frequency_warp.h"

namespace tetwave::internal {

Fingerprint Run::fingerprint(bool of_present_shot, std::uint64_t n_done) const {
  const Acting &acting = of_present_shot && of_shot ? *of_shot : all;
  Fingerprint found = internal::fingerprint(
      *propagator, setup, of_present_shot && of_shot ? sources_of_shot : setup.sources,
      acting.forcing.shapes, acting.wavelets, n_done);
  found["initial condition"] = initial_probes;
  return found;
}

Json Run::choices() const {
  return {{"use of local steps", propagator->local_cell_counts},
          {"correction of traces", setup.time.correct_traces},
          {"fit of points", setup.fit_points},
          {"quantity", setup.quantities},
          {"shot", std::find(is_silenced.begin(), is_silenced.end(), false) - is_silenced.begin()}};
}

void Run::save(const std::filesystem::path &file, Json header, const std::string &meshes) const {
  header.update(
      {{"step", step()},
       {"steps done", n_steps_done()},
       {"steps", n_steps},
       {"early steps", n_early},
       {"step fraction", setup.time.step_fraction},
       {"sources", all.rules == SourceRules::by_cell ? "1.0" : "1.1"},
       {"precision", setup.precision == Precision::single_precision ? "single" : "double"},
       {"scheme", scheme_as_json(propagator->scheme())},
       {"fingerprint", fingerprint(false, n_steps_done())},
       {"energy", watch.history},
       {"motion", watch.motion}});
  header.update(choices());
  write_checkpoint(file, model, header, *recorder, propagator->save(), meshes);
}

void Run::require_resumable(const Json &header) const {
  const double length = header.at("step");
  const TimeSettings &time = setup.time;
  if (time.step > 0 && time.step != length)
    reject("Time/Step: the checkpoint is of a run with another step, {}", length);
  if (time.step == 0 && header.at("step fraction") != time.step_fraction)
    reject("Time/Step fraction: the checkpoint is of a run with another one, whose step of {} is "
           "{:.3g} of the stable one",
           length, length / propagator->stable_step());
  const Json own = choices();
  for (const auto &choice : own.items())
    if (header.at(choice.key()) != choice.value())
      reject("the checkpoint is of a run with another {}", choice.key());
  const double n_done = header.at("steps done").get<double>() - header.value("early steps", 0.0);
  const double wanted = time.end_time / length;
  if (n_done - 1 >=
      wanted + static_cast<double>(
                   time.correct_traces ? frequency_warp::margin(std::llround(wanted) + 1) : 0))
    reject("Time/End time: the checkpoint is at time {:g}, after the end time", n_done * length);
}

void Run::resume(CheckpointFile &file) {
  Json &header = file.header;
  file.require_space(model);
  State state = propagator->save();
  if (header.at("format") == 1)
    upgrade_header(header, sizes_of(state, model.part.comm), setup.time, propagator->stable_step());
  const CheckpointFile::Contents contents = file.read(*recorder, std::move(state));
  require_resumable(header);
  EnergyWatch stored_watch = watch;
  header.at("energy").get_to(stored_watch.history);
  header.at("motion").get_to(stored_watch.motion);

  // The fingerprint depends on the step; a refusal puts it back. A run at its start needs no copy.
  const std::optional<State> state_before =
      n_steps_done() > 0 ? std::optional(propagator->save()) : std::nullopt;
  const std::tuple before{all, of_shot, recorder->state};
  const Scheme scheme_before = propagator->scheme();
  const std::uint64_t early_before = n_early;
  try {
    if (const SourceRules rules =
            header.at("sources") == "1.0" ? SourceRules::by_cell : own_rules();
        rules != all.rules) {
      all = Acting(model, setup.sources, rules);
      if (of_shot)
        of_shot.emplace(model, sources_of_shot, rules);
    }
    start(header.at("step"),
          header.contains("scheme") ? std::optional(scheme_from_json(header["scheme"]).dashpot)
                                    : std::nullopt,
          header.value("early steps", std::uint64_t{0}));
    require_fingerprint(header.at("fingerprint"), fingerprint(false, contents.state.n_steps),
                        setup.precision == Precision::single_precision ||
                            header.at("precision") != "double",
                        setup.fit_points);
  } catch (...) {
    std::tie(all, of_shot, std::ignore) = before;
    start(scheme_before.step, scheme_before.dashpot, early_before);
    recorder->state = std::get<2>(before);
    if (state_before)
      propagator->restore(*state_before);
    throw;
  }
  watch = stored_watch;
  propagator->alarm = watch.motion.alarm;
  propagator->restore(contents.state);
  recorder->set_state(contents.n_rows, contents.stretch);
}

} // namespace tetwave::internal
