#include <tetwave/simulation/simulation.h>

#include "base/errors.h"
#include "base/parallel.h"
#include "base/text.h"
#include "simulation/boundaries/pml_profile.h"
#include "simulation/checks/checks.h"
#include "simulation/checks/energy_watch.h"
#include "simulation/checks/prediction.h"
#include "simulation/checks/round_off.h"
#include "simulation/correction.h"
#include "simulation/media/regions.h"
#include "simulation/output/checkpoint.h"
#include "simulation/output/fingerprint.h"
#include "simulation/output/sampler.h"
#include "simulation/output/snapshot.h"
#include "simulation/sources/in_fluids.h"
#include "time/frequency_warp.h"

namespace tetwave {

using namespace internal;

namespace {

const SimulationSetup<3> &checked(const SimulationSetup<3> &setup) {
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
  if (time.correct_traces && (setup.initial_value || setup.initial_velocity))
    reject("Time/Correct traces works for sources, but not for initial conditions; take Time/Order "
           "= 4");
  return setup;
}

/// Takes double precision where single would not hold, and adds a warning if so.
SimulationSetup<3> with_safe_precision(const MeshPart &part, SimulationSetup<3> setup,
                                       Warnings &warnings) {
  if (setup.precision == Precision::double_precision)
    return setup;
  if (const RoundOff round_off(part, medium_of_regions(part, setup.materials), setup);
      round_off.misfit > 0.02) {
    setup.precision = Precision::double_precision;
    warnings.push_back({"single-precision",
                        fmt::format("The run is in double precision. In single, round-off could "
                                    "show in the traces, because {}. Leave Solver/Precision unset.",
                                    round_off.cause)});
  }
  return setup;
}

} // namespace

template <int dim>
struct Simulation<dim>::Implementation {
  Implementation(const SimulationMesh<dim> &mesh, const SimulationSetup<dim> &given,
                 const Progress &progress)
      : first_warnings(mesh.warnings()),
        setup(with_safe_precision(mesh.data(), checked(given), first_warnings)), given_mesh(mesh),
        problem(mesh, setup), forcing(space, setup.sources, own_rules()),
        recorder(std::in_place, space, setup, setup.sources),
        solver(Solver::make(problem, setup, forcing.shapes, progress)) {
    const TimeSettings &time = setup.time;
    const double largest = time.step_fraction * stable_step();
    start(time.step > 0 ? time.step
                        : time.end_time / std::max(std::ceil(time.end_time / largest),
                                                   time.end_time < 10 * largest ? 10.0 : 1.0));
    solver->record(*recorder);
  }

  SourceRules own_rules() const {
    return setup.fit_points ? SourceRules::fitted : SourceRules::current;
  }
  double stable_step() const { return solver->stable_step(); }

  void start(double step) {
    if (setup.time.check_step && step > stable_step())
      reject("Time/Step: {} is past the stability limit of {:.6g}; 0 chooses a step", step,
             stable_step());
    const double count = std::max(std::ceil(setup.time.end_time / step - 1e-6), 1.0);
    if (!(count <= max_steps))
      reject("Time/End time: {:g} takes {:.3g} steps of {:.3g}, more than the limit of {}",
             setup.time.end_time, count, step, max_steps);
    n_steps = static_cast<std::uint64_t>(count);
    const bool corrects = setup.time.correct_traces;
    n_steps += corrects ? frequency_warp::margin(n_steps) : 0;
    recorder->start(step, setup.sampling_interval);
    if (const double size =
            recorder->n_samples(count * step) * static_cast<double>(recorder->n_columns());
        size > max_trace_values)
      reject("Receivers/Sampling interval: the traces would have {:.3g} values, more than the "
             "limit of {}",
             size, max_trace_values);
    if (corrects &&
        !can_correct(static_cast<double>(n_steps), recorder->n_columns(), setup.sources.size()))
      reject("Time/Correct traces keeps every step of each trace and source, and is limited to "
             "{:g} steps and {:g} values; take Time/Order = 4",
             max_corrected_steps, max_corrected_values);
    if (corrects)
      recorder->start(step, 0, false);
    forcing.set_step(setup.sources, step, is_silenced);
    if (of_shot)
      of_shot->forcing.set_step(of_shot->sources, step);
    const Forcing &acting = of_shot ? of_shot->forcing : forcing;
    std::vector<Wavelet> wavelets = acting.wavelets;
    for (std::size_t k = 0; k < wavelets.size(); ++k)
      if (acting.shapes[k].empty())
        wavelets[k] = {};
    if (corrects)
      change_each(wavelets, {},
                  [&](const Wavelet &own) { return warped_wavelet(own, step, n_steps); });
    change_each(
        wavelets, [&](std::size_t k) { return acting.is_integrated[k]; },
        [&](const Wavelet &own) { return integrated_twice(own, step, stepper.scheme.order()); });
    relax_explosions(acting, of_shot ? of_shot->sources : setup.sources, step, wavelets);
    if (step != stepper.step)
      assessment.reset();
    solver->start(step, acting.shapes, wavelets);
    solver->set_alarm(watch.motion.alarm);
  }

  /// An explosion in a fluid is its moment over the bulk modulus, which a loss makes a filter.
  void relax_explosions(const Forcing &acting, const std::vector<Source<3>> &sources, double step,
                        std::vector<Wavelet> &wavelets) const {
    const Attenuation &attenuation = problem.attenuation;
    if (!attenuation.of_fluids || acting.explosions.empty())
      return;
    std::vector<Vec3> places;
    for (const std::size_t k : acting.explosions)
      places.push_back(to_vec3(sources[k].position));
    const std::vector<double> losses = attenuation.fluid_losses_at(space, places);
    for (std::size_t i = 0; i < losses.size(); ++i) {
      Wavelet &wavelet = wavelets[acting.explosions[i]];
      wavelet = with_compliance(wavelet, attenuation.of_fluids->weights(losses[i]),
                                attenuation.of_fluids->rates, step);
    }
  }

  void begin_shot(const std::vector<std::size_t> &sources) {
    if (setup.initial_value || setup.initial_velocity)
      reject("shots start from rest, and so take no initial conditions");
    std::vector<bool> others(setup.sources.size(), true);
    for (const std::size_t k : sources) {
      if (k >= others.size())
        reject("there is no source with the index {}", k);
      others[k] = false;
    }
    is_silenced = others;
    std::vector<Source<3>> own;
    for (std::size_t k = 0; k < others.size(); ++k)
      if (!others[k])
        own.push_back(setup.sources[k]);
    watch = EnergyWatch(own);
    // Whether points are fitted depends on the other sources, which must not count.
    if (setup.fit_points)
      recorder.emplace(space, setup, own);
    of_shot.emplace(Shot{own, Forcing(space, own, forcing.rules)});
    solver->resume({Field(space.size()), Field(space.size())}, 0);
    start(stepper.step);
    solver->record(*recorder);
  }

  Traces traces(std::optional<int> root) const {
    if (!setup.time.correct_traces)
      return recorder->traces(stepper.n_done, setup.time.end_time, root);
    return corrected_traces(
        recorder->traces(stepper.n_done, 1e300, root), recorder->time_orders(), stepper.step,
        setup.sampling_interval > 0 ? setup.sampling_interval : stepper.step, setup.time.end_time);
  }

  /// The steps between two looks at the energy, each of which costs about one. They are few while
  /// the damping of a perfectly matched layer waits.
  std::uint64_t energy_period() const {
    const double period = problem.pml.rise_time() / PmlDamping::rise;
    const double waited = static_cast<double>(stepper.n_done) * stepper.step - watch.settled;
    const std::uint64_t usual = n_steps / 200 + 1;
    const bool waits = space.n_components > 1 && waited > 0 &&
                       waited < (PmlDamping::patience + PmlDamping::rise) * period;
    return std::max<std::uint64_t>(
        25, waits ? std::min(static_cast<std::uint64_t>(period / stepper.step / 4), usual) : usual);
  }

  void watch_energy() {
    const double time = static_cast<double>(stepper.n_done) * stepper.step;
    const bool is_sound = watch.add(time - stepper.step / 2, solver->energy());
    solver->set_alarm(watch.motion.alarm);
    if (is_sound)
      return;
    const std::optional<double> start = watch.start_of_growth();
    throw GrowingField(fmt::format(
        "the field has blown up by step {} (time {:g}); the step is {:.4g} times the stable one{}",
        stepper.n_done, time, stepper.step / stable_step(),
        problem.has_memory() && stepper.step <= stable_step() && start
            ? fmt::format(". The perfectly matched layer or the attenuation is unstable here: "
                          "trust the traces only up to time {:.3g}, or take a sponge",
                          *start)
            : ""));
  }

  struct Assessment {
    std::vector<PredictedError> errors;
    Warnings warnings;
  };

  const Assessment &assess() {
    if (assessment)
      return *assessment;
    const SerialBlas serial;
    const Prediction prediction(given_mesh.data(), problem, setup, stepper.step);
    const bool absorbs = any_of_ranks(space.part.comm, !problem.boundary.absorbing.empty());
    return assessment.emplace(Assessment{
        prediction.errors,
        joined({first_warnings, problem.pml.warnings, problem.attenuation.warnings,
                prediction.warnings,
                check_places(space, problem.boundary.absorbing, problem.sponge, setup.sources,
                             setup.receivers, setup.quantities),
                check_wavelets("Source", setup.sources, stepper.step, setup.time.end_time, absorbs),
                check_recording(space.part, setup, stepper.step, prediction.fastest_speed),
                check_fits(space.part, setup), check_initial_conditions(space, setup),
                check_contrast(space),
                check_settings(problem, setup, stepper.step / stable_step(),
                               !solver->local_cell_counts.empty())})});
  }

  /// A step that was chosen must be one that the fraction, as it now stands, allows.
  void require_same_step(const Json &header) const {
    const double step = header.at("step");
    const TimeSettings &time = setup.time;
    if (time.step > 0 && time.step != step)
      reject("Time/Step: the checkpoint is of a run with another step, {}", step);
    // Release 1.0 did not store the fraction.
    if (time.step == 0 &&
        (header.contains("step fraction") ? header["step fraction"] != time.step_fraction
                                          : step > (1 + 1e-3) * time.step_fraction * stable_step()))
      reject("Time/Step fraction: the checkpoint is of a run with another one, whose step of {} is "
             "{:.3g} of the stable one",
             step, step / stable_step());
  }

  /// The choices that change a run but not its fingerprint, each with the value that release 1.0
  /// had.
  std::vector<std::tuple<std::string, Json, Json>> scheme_entries() const {
    return {{"use of local steps", solver->local_cell_counts, Json::array()},
            {"correction of traces", setup.time.correct_traces, false},
            {"fit of points", setup.fit_points, false},
            {"quantity", setup.quantities, std::vector{Quantity::field}},
            {"shot", std::find(is_silenced.begin(), is_silenced.end(), false) - is_silenced.begin(),
             0}};
  }

  void resume(const std::filesystem::path &file) {
    Checkpoint checkpoint =
        read_checkpoint(file, space, *recorder, {solver->memory(), solver->damping_memory()});
    const Json &header = checkpoint.header;
    const double step = header.at("step");
    const std::uint64_t n_done = header.at("steps done");
    require_same_step(header);
    for (const auto &[name, own, otherwise] : scheme_entries())
      if (header.value(name, otherwise) != own)
        reject("the checkpoint is of a run with another {}", name);
    const double wanted = setup.time.end_time / step;
    if (static_cast<double>(n_done) - 1 >=
        wanted + static_cast<double>(setup.time.correct_traces
                                         ? frequency_warp::margin(std::llround(wanted) + 1)
                                         : 0))
      reject("Time/End time: the checkpoint is at time {:g}, after the end time",
             static_cast<double>(n_done) * step);

    // The fingerprint depends on the step; a refusal puts it back.
    const std::tuple before{stepper.step, recorder->state};
    const Forcing forcing_before = forcing;
    const std::optional<Shot> shot_before = of_shot;
    Checkpoint::Memory memory_before{solver->memory(), solver->damping_memory()};
    try {
      const SourceRules rules =
          header.value("sources", "1.0") == "1.0" ? SourceRules::release_1_0 : own_rules();
      if (rules != forcing.rules)
        forcing = Forcing(space, setup.sources, rules);
      if (of_shot && rules != of_shot->forcing.rules)
        of_shot->forcing = Forcing(space, of_shot->sources, rules);
      start(step);
      require_fingerprint(header.at("fingerprint"),
                          internal::fingerprint(problem, *solver, setup, forcing, n_done),
                          setup.precision == Precision::single_precision ||
                              header.value("precision", "double") != "double",
                          setup.fit_points);
    } catch (...) {
      std::tie(forcing, of_shot) = std::tie(forcing_before, shot_before);
      start(std::get<0>(before));
      recorder->state = std::get<1>(before);
      solver->set_memory(std::move(memory_before.of_media));
      solver->set_damping_memory(std::move(memory_before.of_damping));
      throw;
    }
    header.at("energy").get_to(watch.history);
    header.value("motion", Json::object()).get_to(watch.motion);
    solver->set_alarm(watch.motion.alarm);
    solver->resume(std::move(checkpoint.fields), n_done);
    solver->set_memory(std::move(checkpoint.memory.of_media));
    solver->set_damping_memory(std::move(checkpoint.memory.of_damping));
    recorder->set_state(checkpoint.n_rows, checkpoint.stretch);
  }

  /// The warnings of the mesh and the precision.
  Warnings first_warnings;
  const SimulationSetup<dim> setup;
  const SimulationMesh<dim> given_mesh;
  const Problem problem;
  const Space &space = problem.space;
  const std::uint64_t n_unknowns = space.n_unknowns();
  Forcing forcing;
  /// By source; empty until there is a shot.
  std::vector<bool> is_silenced;
  struct Shot {
    std::vector<Source<3>> sources;
    Forcing forcing;
  };
  /// What then acts. `forcing` keeps all sources, for the fingerprint.
  std::optional<Shot> of_shot;
  /// It is always there.
  std::optional<Recorder> recorder;
  const std::unique_ptr<Solver> solver;
  const StepState &stepper = solver->state();
  std::uint64_t n_steps = 0;
  EnergyWatch watch{setup.sources};
  std::optional<Assessment> assessment;
};

template <int dim>
Simulation<dim>::Simulation(const SimulationMesh<dim> &mesh, const SimulationSetup<dim> &setup,
                            const Progress &progress) {
  const SerialBlas serial;
  self = std::make_unique<Implementation>(mesh, setup, progress);
}

template <int dim>
Simulation<dim>::Simulation(Simulation &&) noexcept = default;

template <int dim>
Simulation<dim> &Simulation<dim>::operator=(Simulation &&) noexcept = default;

template <int dim>
Simulation<dim>::~Simulation() = default;

template <int dim>
unsigned Simulation<dim>::n_components() const {
  return self->space.n_components;
}

template <int dim>
std::uint64_t Simulation<dim>::n_unknowns() const {
  return self->n_unknowns;
}

template <int dim>
Precision Simulation<dim>::precision() const {
  return self->setup.precision;
}

template <int dim>
double Simulation<dim>::step() const {
  return self->stepper.step;
}

template <int dim>
double Simulation<dim>::stable_step() const {
  return self->stable_step();
}

template <int dim>
const std::vector<std::uint64_t> &Simulation<dim>::local_step_levels() const {
  return self->solver->local_cell_counts;
}

template <int dim>
std::uint64_t Simulation<dim>::n_steps() const {
  return self->n_steps;
}

template <int dim>
std::uint64_t Simulation<dim>::n_steps_done() const {
  return self->stepper.n_done;
}

template <int dim>
double Simulation<dim>::time() const {
  return static_cast<double>(n_steps_done()) * step();
}

template <int dim>
void Simulation<dim>::advance(std::uint64_t count) {
  for (; count > 0 && n_steps_done() < n_steps(); --count) {
    self->solver->advance();
    self->solver->record(*self->recorder);
    if (n_steps_done() % self->energy_period() == 1 || n_steps_done() == n_steps())
      self->watch_energy();
  }
}

template <int dim>
void Simulation<dim>::begin_shot(const std::vector<std::size_t> &sources) {
  self->begin_shot(sources);
}

template <int dim>
std::function<std::vector<double>()>
Simulation<dim>::sampler(const std::vector<Coordinates<dim>> &points) const {
  return make_sampler(self->space, *self->solver, points);
}

template <int dim>
Traces Simulation<dim>::traces() const {
  return self->traces(std::nullopt);
}

template <int dim>
Traces Simulation<dim>::traces(int rank) const {
  if (rank < 0 || rank >= n_ranks(self->space.part.comm))
    reject("there is no rank {}", rank);
  return self->traces(rank);
}

template <int dim>
Warnings Simulation<dim>::warnings() const {
  return self->assess().warnings;
}

template <int dim>
Warnings Simulation<dim>::warnings_of_run() const {
  return self->problem.has_memory() ? self->watch.warnings() : Warnings();
}

template <int dim>
std::vector<std::string> Simulation<dim>::notes() const {
  const Problem &problem = self->problem;
  std::vector<std::string> all = problem.pml.notes;
  all.insert(all.end(), problem.attenuation.notes.begin(), problem.attenuation.notes.end());
  if (problem.space.medium.has_fluid())
    all.emplace_back(
        "On the faces of a fluid, neumann is a rigid wall, and dirichlet a free surface.");
  return all;
}

template <int dim>
std::vector<QualityCurve> Simulation<dim>::quality_curves() const {
  return self->problem.attenuation.curves();
}

template <int dim>
std::vector<PredictedError> Simulation<dim>::predicted_errors() const {
  return self->assess().errors;
}

template <int dim>
double Simulation<dim>::energy() const {
  return self->solver->energy().total;
}

template <int dim>
const std::vector<std::array<double, 2>> &Simulation<dim>::energy_history() const {
  return self->watch.history;
}

template <int dim>
double Simulation<dim>::l2_distance(const FieldFunction<dim> &reference) const {
  Field copy;
  return self->space.l2_distance(self->solver->current(copy), reference);
}

template <int dim>
std::filesystem::path Simulation<dim>::write_snapshot(const std::filesystem::path &stem) const {
  Field copy;
  return internal::write_snapshot(self->space, self->solver->current(copy), stem);
}

template <int dim>
std::map<std::string, std::vector<double>> Simulation<dim>::fingerprint() const {
  return internal::fingerprint(self->problem, *self->solver, self->setup,
                               self->of_shot ? self->of_shot->forcing : self->forcing, n_steps());
}

template <int dim>
void Simulation<dim>::save_checkpoint(const std::filesystem::path &file,
                                      const std::map<std::string, std::string> &labels) const {
  // As pairs, because the parser of headers refuses keys that differ only in case.
  Json pairs = Json::array();
  for (const auto &[name, text] : labels)
    pairs.push_back(Json::array({name, text}));
  Json header{
      {"step", step()},
      {"steps done", n_steps_done()},
      {"steps", n_steps()},
      {"step fraction", self->setup.time.step_fraction},
      {"sources", self->forcing.rules == SourceRules::release_1_0 ? "1.0" : "1.1"},
      {"precision", self->setup.precision == Precision::single_precision ? "single" : "double"},
      {"fingerprint", internal::fingerprint(self->problem, *self->solver, self->setup,
                                            self->forcing, n_steps_done())},
      {"energy", self->watch.history},
      {"motion", self->watch.motion},
      {"labels", pairs}};
  for (const auto &[name, own, otherwise] : self->scheme_entries())
    header[name] = own;
  write_checkpoint(
      file, self->space, header, *self->recorder,
      [&](std::size_t field, std::size_t entry) { return self->solver->value(field, entry); },
      {self->solver->memory(), self->solver->damping_memory()});
}

template <int dim>
void Simulation<dim>::load_checkpoint(const std::filesystem::path &file) {
  in_context(file.string(), [&] {
    try {
      self->resume(file);
    } catch (const Json::exception &error) {
      reject("the checkpoint's header is damaged ({})", error.what());
    }
  });
}

template class Simulation<3>;

} // namespace tetwave
