#include "simulation/run.h"

#include "base/errors.h"
#include "mesh/point_set.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/correction.h"
#include "simulation/legacy/format_1.h"
#include "time/frequency_warp.h"
#include "waves/legacy/rising_damping.h"
#include "waves/loads/dirichlet_faces.h"
#include "waves/loads/volume_load.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

Run::Run(LayeredMesh layered, const SimulationSetup<3> &setup, const Progress &progress,
         const Scheme *frozen)
    : setup(setup), mesh(std::move(layered)),
      equation(equation_of(mesh, setup,
                           frozen != nullptr ? stored_mechanisms(frozen->mechanisms)
                                             : MechanismChoice())),
      model(*equation.model), plane_waves(equation, setup), watch(setup.sources),
      all(model, setup.sources, own_rules()) {
  make_recorder(setup.sources);
  const auto make = [&] {
    return Propagator::make(equation, step_request_of(setup), progress, frozen);
  };
  propagator = setup.precision == Precision::single_precision ? in_context("Solver/Precision", make)
                                                              : make();
  propagator->expect_load(all.forcing.size(setup.sources));
  if (plane_waves.size > 0)
    propagator->expect_size(plane_waves.size);
  set_initial_conditions();

  const TimeSettings &time = setup.time;
  const double stable = propagator->stable_step();
  const double longest = time.step_fraction * stable;
  if (time.check_step && time.step > stable)
    reject("Time/Step: {} is past the stability limit of {:.6g}; 0 chooses a step", time.step,
           stable);
  if (frozen != nullptr)
    start(frozen->step, frozen->dashpot);
  else
    start(time.step > 0 ? time.step
                        : time.end_time / std::max(std::ceil(time.end_time / longest),
                                                   time.end_time < 10 * longest ? 10.0 : 1.0));
  record();
}

void Run::make_recorder(const std::vector<Source<3>> &sources) {
  auto locations = locate_receivers(model.part, setup.receivers);
  plane_waves.keep_inside(locations);
  const auto fitted = setup.fit_points ? std::optional(point_positions(sources)) : std::nullopt;
  recorder.emplace(model.part.comm, in_context("Receivers/Quantity", [&] {
                     return Receivers(model, setup.receivers, locations, setup.quantities, fitted,
                                      &equation.attenuation);
                   }));
}

void Run::set_initial_conditions() {
  std::array<Field, 2> fields;
  for (std::size_t k = 0; k < 2; ++k)
    if (const FieldFunction<3> &function = k == 0 ? setup.initial_value : setup.initial_velocity) {
      fields[k] = in_context(k == 0 ? "Initial conditions/Value" : "Initial conditions/Velocity",
                             [&] { return model.represent(function); });
      initial_probes[k] = model.dot(fields[k].data(), fields[k].data());
      initial_probes[2 + k] = model.dot(fields[k].data(), model.noise_field<double>().data());
    }
  if (setup.initial_value || setup.initial_velocity)
    propagator->set_fields(std::move(fields[0]), std::move(fields[1]), 0);
}

void Run::start(double length, const std::optional<DampingLadder> &dashpot,
                std::optional<std::uint64_t> early) {
  const double before =
      early ? static_cast<double>(*early) : std::ceil(-plane_waves.start_time() / length);
  const double count = std::max(std::ceil(setup.time.end_time / length - 1e-6), 1.0);
  if (!(before + count <= Simulation<3>::max_steps))
    reject("Time/End time: {:g} takes {:.3g} steps of {:.3g}, more than the limit of {}",
           setup.time.end_time, before + count, length, Simulation<3>::max_steps);
  n_early = static_cast<std::uint64_t>(before);
  n_steps = n_early + static_cast<std::uint64_t>(count);
  const bool corrects = setup.time.correct_traces;
  n_steps += corrects ? frequency_warp::margin(n_steps) : 0;
  recorder->start(length, setup.sampling_interval, true, n_early);
  if (const double size =
          recorder->n_samples(count * length) * static_cast<double>(recorder->n_columns());
      size > Simulation<3>::max_trace_values)
    reject("Receivers/Sampling interval: the traces would have {:.3g} values, more than the "
           "limit of {}",
           size, Simulation<3>::max_trace_values);
  if (corrects &&
      !can_correct(static_cast<double>(n_steps), recorder->n_columns(), setup.sources.size()))
    reject("Time/Correct traces keeps every step of each trace and source, and is limited to "
           "{:g} steps and {:g} values; take Time/Order = 4",
           max_corrected_steps, max_corrected_values);
  if (corrects)
    recorder->start(length, 0, false);
  propagator->start(length, dashpot);
  propagator->alarm = watch.motion.alarm;
  start_sources();
  start_given_fields();
}

void Run::start_given_fields() {
  if (setup.source_field || setup.boundary_values)
    watch.settled = std::numeric_limits<double>::infinity();
  if (setup.source_field)
    propagator->loads.push_back(load_in_volume(model, setup.source_field));
  if (!setup.boundary_values)
    return;
  const Sides faces = BoundaryMap(model.part, setup.boundaries, model.medium).prescribed;
  if (!any_of_ranks(model.part.comm, !faces.empty()))
    reject("Boundary/Values needs Dirichlet faces, and there is none");
  if (any_of_ranks(model.part.comm,
                   std::any_of(faces.begin(), faces.end(), [&](std::uint32_t side) {
                     return model.stretching.n_axes(side / 4) > 0;
                   })))
    reject("Boundary/Values: a Dirichlet face goes on into the perfectly matched layer, where it "
           "can have no values");
  const BoundaryValues values = [&given = setup.boundary_values](double time, const Vec3 &x,
                                                                 unsigned component) {
    return given(to_coordinates(x), time)[component];
  };
  if (model.method.is_mass_lumped())
    return propagator->set_held_values(held_on_faces(model, faces, values));
  if (equation.attenuation.mechanisms.of_solids)
    reject("Boundary/Values: SIPDG takes none on a solid with attenuation; take a mass-lumped "
           "element");
  propagator->loads.push_back(penalized_on_faces(model, faces, values));
}

void Run::start_sources() {
  const double lead = static_cast<double>(n_early) * step();
  const auto carry = [&](Acting &acting, const std::vector<Source<3>> &sources,
                         const std::vector<bool> &silenced) {
    acting.wavelets.assign(sources.size(), {});
    for (std::size_t k = 0; k < sources.size(); ++k)
      if (silenced.empty() || !silenced[k])
        acting.wavelets[k] = sources[k].wavelet;
    change_each(acting.wavelets, {}, [&](const Wavelet &wavelet) {
      return acting.rules == SourceRules::by_cell ? as_in_release_1_0(wavelet)
                                                  : carried_by_steps(wavelet.delayed(lead), step());
    });
  };
  carry(all, setup.sources, is_silenced);
  if (of_shot)
    carry(*of_shot, sources_of_shot, {});
  const Acting &acting = of_shot ? *of_shot : all;
  std::vector<Wavelet> wavelets = acting.wavelets;
  for (std::size_t k = 0; k < wavelets.size(); ++k)
    if (acting.forcing.shapes[k].empty())
      wavelets[k] = {};
  if (setup.time.correct_traces)
    change_each(wavelets, {},
                [&](const Wavelet &own) { return warped_wavelet(own, step(), n_steps); });
  propagator->loads.clear();
  propagator->loads.push_back(acting.forcing.load(std::move(wavelets), model, equation.attenuation,
                                                  step(), propagator->series.order()));
  constexpr unsigned steps_ahead = 20; // of the stencils in time
  const double end = static_cast<double>(n_steps + steps_ahead) * step() - lead;
  watch.settled =
      std::max(watch.settled, plane_waves.add_loads(*propagator, is_silenced, -lead, end));
}

void Run::begin_shot(const std::vector<bool> &silenced) {
  is_silenced = silenced;
  sources_of_shot.clear();
  for (std::size_t k = 0; k < silenced.size(); ++k)
    if (!silenced[k])
      sources_of_shot.push_back(setup.sources[k]);
  watch = EnergyWatch(sources_of_shot);
  // Whether points are fitted depends on the other sources, which must not count.
  if (setup.fit_points)
    make_recorder(sources_of_shot);
  of_shot.emplace(model, sources_of_shot, all.rules);
  propagator->set_fields({}, {}, 0);
  start(step());
  record();
}

void Run::record() {
  recorder->record(propagator->field(), propagator->unit(), n_steps_done(),
                   [&](std::size_t entry) { return propagator->relaxed_value(entry); });
}

void Run::advance() {
  propagator->advance();
  record();
  if (n_steps_done() % energy_period() == 1 || n_steps_done() == n_steps)
    watch_energy();
}

Traces Run::traces(std::optional<int> root) const {
  if (!setup.time.correct_traces)
    return recorder->traces(n_steps_done(), setup.time.end_time, root);
  return corrected_traces(recorder->traces(n_steps_done(), 1e300, root), recorder->time_orders(),
                          step(), setup.sampling_interval > 0 ? setup.sampling_interval : step(),
                          setup.time.end_time);
}

// A look costs about a step. They are frequent while a RisingDamping waits.
std::uint64_t Run::energy_period() const {
  const double period = equation.layer.period;
  const double waited = time() - watch.settled;
  const std::uint64_t usual = n_steps / 200 + 1;
  const bool waits =
      model.n_components > 1 && equation.layer.has_rising_damping() && waited > 0 &&
      waited < (RisingDamping<double>::patience + RisingDamping<double>::rise) * period;
  return std::max<std::uint64_t>(
      25, waits ? std::min(static_cast<std::uint64_t>(period / step() / 4), usual) : usual);
}

void Run::watch_energy() {

  const bool is_sound = watch.add(time() - step() / 2, propagator->energy());
  propagator->alarm = watch.motion.alarm;
  if (is_sound)
    return;
  const std::optional<double> start = watch.start_of_growth();
  throw GrowingField(fmt::format(
      "the field has blown up by step {} (time {:g}); the step is {:.4g} times the stable one{}",
      n_steps_done(), time(), step() / propagator->stable_step(),
      equation.has_memory() && step() <= propagator->stable_step() && start
          ? fmt::format(". The perfectly matched layer or the attenuation is unstable here: "
                        "trust the traces only up to time {:.3g}, or take a sponge",
                        *start)
          : ""));
}

} // namespace tetwave::internal
