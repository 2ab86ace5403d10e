#include "app/invert/task.h"

#include "app/invert/weights.h"
#include "app/output/signals.h"
#include "app/simulate/resolution_keys.h"
#include "inversion/requirements.h"
#include "studies/case_data.h"
#include "studies/single_run.h"
#include "waves/wavelets/spectrum.h"

#include <csignal>

namespace tetwave::app {

using namespace internal;

namespace {

Value find_data_key(Parameters &parameters, bool inverts) {
  if (inverts && !parameters["Inversion/Adjoint sources"].empty())
    parameters["Inversion/Adjoint sources"].fail(
        "they hold for one model, and so are only for gradient");
  std::optional<Value> found;
  for (const char *key :
       {"Inversion/Adjoint sources", "Inversion/Data", "Receivers/Reference file"})
    if (found) {
      parameters.warn_if_unused(key, "beside " + found->key);
    } else if (!parameters[key].empty()) {
      parameters[key].resolve_path();
      found = parameters[key];
    }
  if (!found)
    reject("there are no data; set Inversion/Data, or Receivers/Reference file");
  return *found;
}

/// A Job would read it as a table to compare with.
Parameters without_reference(Parameters parameters) {
  parameters["Receivers/Reference file"].text = "";
  return parameters;
}

/// Hands on what the job has to say.
Job &announced(Job &job, WarningLog &warnings) {
  warnings = job.keys.warnings;
  require_sources_and_receivers(job.problem.setup());
  return job;
}

} // namespace

InverseTask::InverseTask(Parameters &parameters, const RunOptions &options, bool inverts)
    : warnings(parameters.warnings), options(options), line(rank_in(MPI_COMM_WORLD) == 0),
      data_key(find_data_key(parameters, inverts)), job(without_reference(parameters)),
      first(discretize(announced(job, warnings).problem)), unknowns(job, first, inverts, warnings),
      data(job, data_key, first, warnings),
      problem{job.problem, [this](const Case<3> &own) { return discretize(own); }, unknowns.basis,
              [this](std::size_t shot) { return data.read(shot); }},
      is_in_si_units(app::is_in_si_units(
          {{first.mesh, first.setup, job.z_is_up, job.model == "acoustic"}, job})) {
  collectively(MPI_COMM_WORLD, [&] { read_settings(inverts); });
  for (const std::vector<std::string> &notes : {job.keys.notes, first.mesh.notes(), first.notes})
    for (const std::string &note : notes)
      line.note(note);
  if (options.strict)
    warnings.refuse_any();
  on_first_rank(MPI_COMM_WORLD, [&] {
    lock.emplace(options.output);
    if (std::filesystem::equivalent(options.output, data_key.text))
      data_key.fail("it is the output folder too; take another --output");
  });
}

Discretization<3> InverseTask::discretize(const Case<3> &own) const {
  // A lattice is finer where a receiver is near a source, which is no use if such traces do not
  // count.
  const auto without_near_pairs = [&](const Case<3> &given) {
    const Value &offsets = job.keys["Inversion/Offsets"];
    if (offsets.empty() || offsets.tuple({2})[0] <= 0 || job.resolution.focus)
      return given;
    CaseData bare = given.data();
    if (!bare.placement)
      bare.placement = [points = Points<3>{bare.setup.sources, bare.setup.receivers}](
                           const SimulationMesh<3> &, const SimulationSetup<3> &) {
        return points;
      };
    bare.setup.receivers.clear();
    return Case<3>(bare);
  };
  Request request = job.request ? *job.request : read_request(job.keys);
  request.needs_field = request.kept.local_steps = request.kept.correct_traces =
      request.kept.material_samples = true;
  Discretization<3> made =
      job.request ? job.keys["Tolerance"].blame([&] { return SingleRun(own, request).rung.made; })
                  : job.mesh_key().blame(
                        [&] { return without_near_pairs(own).discretize(job.resolution); });
  if (!job.request && is_automatic(job.keys["Time/Order"]))
    made.setup.time = cheapest_time_scheme(request, made.mesh, made.setup);
  made.setup.n_threads = options.n_threads;
  return made;
}

void InverseTask::read_settings(bool inverts) {
  Parameters &keys = job.keys;
  const auto warn = [&](const char *kind, const char *key, const std::string &message) {
    warnings.add(Warning{kind, keys[key].place() + " " + message});
  };
  settings.weight = read_weights(job, first.setup, data.sources, warnings);
  settings.estimates_sources = keys["Inversion/Estimate sources"].flag();
  ObjectiveSettings &objective = settings.objective;
  objective.memory = 1e9 * keys["Inversion/Memory"].number(0);
  objective.n_groups =
      keys["Inversion/Groups"].integer(0, static_cast<unsigned>(n_ranks(MPI_COMM_WORLD)));
  if (Value &folder = keys["Inversion/Scratch folder"]; !folder.empty()) {
    objective.folder = folder.resolve_path();
    if (!std::filesystem::is_directory(objective.folder))
      folder.fail("there is no such folder");
  }
  objective.progress = [this](const std::string &stage, double fraction) {
    line.update(stage, fraction);
    signal = signal != 0 ? signal : HeldSignals::take();
    if (signal != 0)
      throw std::runtime_error("stopped by a signal");
  };
  if (keys.is_given("Verify") && job.verifies)
    warn("unused-key", "Verify",
         "has no effect on a gradient, whose mesh is chosen from an estimate.");
  if (job.n_components() == 1 && std::any_of(first.setup.sources.begin(), first.setup.sources.end(),
                                             [](const Source<3> &source) {
                                               return to_vec3(source.moment[0]) != Vec3::Zero();
                                             }))
    warnings.add(Warning{"held-value",
                         "The strength of an acoustic dipole is held, though that of a "
                         "force would change with the density around it."});
  if (!inverts)
    return;
  unknowns.read_limits(job, settings);
  settings.n_iterations = keys["Inversion/Iterations"].integer(0, 10'000);
  settings.smoothing = keys["Inversion/Smoothing"].number(0, 10);
  const Value &frequencies = keys["Inversion/Frequencies"];
  settings.frequencies = frequencies.numbers(0);
  if (settings.frequencies.empty() || settings.frequencies.size() > 100)
    frequencies.fail("there must be from 1 to 100");
  const double highest = highest_frequencies(first.setup.sources)[1];
  double last = 0;
  for (const double frequency : settings.frequencies) {
    const double own = frequency > 0 ? frequency : std::numeric_limits<double>::infinity();
    if (own < std::exchange(last, own))
      warn("doubtful-stages", "Inversion/Frequencies",
           "fall. Stages usually go from low frequencies to high ones.");
    if (own * first.setup.time.end_time < 2 || own < 0.02 * highest)
      warn("doubtful-stages", "Inversion/Frequencies",
           fmt::format("has {:g}, at which the traces have hardly anything: they end at the time "
                       "{:g}, and the sources reach {:.3g}.",
                       own, first.setup.time.end_time, highest));
  }
}

void InverseTask::stoppably(const std::function<void()> &work) {
  const HeldSignals held({SIGINT, SIGTERM});
  try {
    work();
  } catch (const SharedFailure &) {
    if (const double any = max_over(MPI_COMM_WORLD, signal); any > 0)
      throw Interrupted{static_cast<int>(any)};
    throw;
  }
  HeldSignals::take(); // all is saved, so a late signal has nothing to stop
}

Report InverseTask::new_report(const std::string &title) const {
  Report report;
  report.title = title;
  report.warnings = warnings.all();
  Parameters keys = job.keys;
  keys[data_key.key] = data_key;
  report.parameters = keys.print(false);
  return report;
}

} // namespace tetwave::app
