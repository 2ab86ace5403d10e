#include "app/output/signals.h"
#include "app/simulate/measured.h"
#include "app/simulate/resolution_keys.h"
#include "base/text.h"
#include "studies/single_run.h"
#include "waves/scheme.h"

#include "app/simulate/capture.h"
#include <csignal>
#include <iostream>
#include <set>

namespace tetwave::app {

using namespace internal;

namespace {

/// Whether a warning of this kind may go away on a finer mesh.
bool depends_on_resolution(const std::string &kind) {
  static const std::set<std::string> kinds{
      "overlapping-fits", "rough-surface",           "receiver-at-source", "filtered-wavelet",
      "inexact-q",        "uncorrected-local-steps", "material-contrast",  "unstable-step"};
  return kinds.count(kind) > 0;
}

struct Outcomes {
  std::optional<std::size_t> run;
  std::map<std::size_t, Outcome> by_shot;
};

/// Takes a job from its first run to its saved results. Every function is collective.
class Director {
public:
  explicit Director(Session &session) : session(session), job(session.job), line(session.line) {
    job.verifies ? start_verification() : choose_single_run();
    if (const std::vector<std::string> kept = kept_keys(job.keys); job.request && !kept.empty())
      choice.push_back(fmt::format("These keys are set, so Tolerance did not choose them: {}.",
                                   fmt::join(kept, ", ")));
    const Discretization<3> &made =
        (single ? *single : *session.verification->next()).discretization;
    for (const std::vector<std::string> &sentences :
         {choice, made.mesh.notes(), job.keys.notes, made.notes})
      for (const std::string &sentence : sentences)
        line.note(sentence);
  }

  void check() {
    const PlannedRun<3> planned =
        single ? *single : planned_at(session.verification->first_guess());
    make_run(planned, 0);
    session.warnings.add(run->warnings);
    run->announce();
    run->print_forecast();
    if (job.verifies && rank_in(MPI_COMM_WORLD) == 0)
      std::cout << (job.request ? "That is for the first guess. Measuring its misfit takes from "
                                  "half to three times as much again, and more if it misses.\n"
                                : "Verify adds a finer run, which takes several times as much.\n");
  }

  void make_results() {
    if (job.verifies)
      verify();
    const Resolution<3> &resolution =
        single ? single->resolution : session.verification->result().resolution;
    const std::size_t n_shots = job.has_shots ? job.shots.size() : 1;
    for (std::size_t shot = 0; shot < n_shots; ++shot) {
      const auto kept = outcomes.by_shot.find(shot);
      if (job.has_shots && session.options.resume && kept == outcomes.by_shot.end() &&
          final_run(resolution).has_finished(shot))
        continue;
      Outcome outcome = kept != outcomes.by_shot.end() ? std::move(kept->second)
                                                       : final_run(resolution).fire(shot);
      save(outcome);
    }
    if (!job.has_shots)
      return;
    clear_folder();
    OneRun &last = final_run(resolution);
    std::optional<std::string> image;
    on_first_rank(MPI_COMM_WORLD, [&] {
      image =
          add_focused_image(last.report, last.summary, last.whole_scene(), session.options.output);
    });
    session.warnings.add(last.report.warnings);
    save_list_of_shots(last.report, last.summary, resolution,
                       fmt::format("{} shots shared the set-up of {}.{}", n_shots, last.size,
                                   image ? " " + *image : ""));
  }

private:
  const Value &blamed() const { return job.request ? job.keys["Tolerance"] : job.mesh_key(); }

  PlannedRun<3> planned_at(const Resolution<3> &resolution) const {
    return {resolution, blamed().blame([&] { return job.problem.discretize(resolution); }), "",
            true};
  }

  void choose_single_run() {
    const std::optional<Resolution<3>> &earlier = session.saved.first;
    if (job.request && !earlier) {
      const SingleRun chosen = blamed().blame([&] { return SingleRun(job.problem, *job.request); });
      single = {chosen.rung.resolution, chosen.rung.made, "", true};
      session.warnings.add(chosen.warnings);
      estimate = chosen.rung.estimate;
    } else if (job.request) {
      const Rung rung =
          blamed().blame([&] { return Planner(job.problem, *job.request).take(*earlier); });
      single = {rung.resolution, rung.made, "", true};
      estimate = rung.estimate;
    } else {
      single = planned_at(own_resolution());
    }
    if (job.request)
      choice.push_back(fmt::format("For a Tolerance of {}: {}.",
                                   describe_share(job.request->tolerance),
                                   describe_resolution(job, single->resolution)));
  }

  /// Without a Tolerance.
  Resolution<3> own_resolution() {
    Resolution<3> resolution = session.saved.first.value_or(job.resolution);
    if (!is_automatic(job.keys["Time/Order"]))
      return resolution;
    if (!session.saved.first) {
      Request request = read_request(job.keys);
      request.kept.local_steps = true;
      const Discretization<3> made = planned_at(resolution).discretization;
      resolution.time = cheapest_time_scheme(request, made.mesh, made.setup);
    }
    choice.push_back(fmt::format("The cheapest is {}.", describe_time_scheme(resolution)));
    return resolution;
  }

  void start_verification() {
    const double effort = job.keys["Effort"].number();
    const Resolution<3> own = job.request ? job.resolution : own_resolution();
    blamed().blame([&] {
      job.request
          ? session.verification.emplace(job.problem, *job.request, effort, session.saved.first)
          : session.verification.emplace(job.problem, own, effort);
    });
    session.warnings.add(session.verification->first_warnings());
    if (job.request)
      line.note(fmt::format("For a Tolerance of {}, the first guess is {}.",
                            describe_share(job.request->tolerance),
                            describe_resolution(job, session.verification->first_guess())));
  }

  /// Replaces the present run, whose memory is freed first.
  void make_run(const PlannedRun<3> &planned, std::size_t number) {
    run.reset();
    const std::string origin = mesh_origin(job, planned.resolution);
    run.emplace(session, session.saved.with_stored_mesh(planned, number, origin), number, origin);
  }

  OneRun &start_run(const PlannedRun<3> &planned, std::size_t number) {
    make_run(planned, number);
    if (job.verifies)
      run->summary["run"] = number + 1;
    if (!requests) {
      // Those of a run that may not be the result wait, unless they hold on any mesh.
      for (const Warning &warning : run->warnings)
        if (!(job.verifies && job.request && depends_on_resolution(warning.kind))) {
          session.warnings.add(warning);
          given_kinds.insert(warning.kind);
        }
      requests.emplace(std::vector{SIGINT, SIGTERM});
      run->announce();
      if (session.options.strict)
        session.warnings.refuse_any();
    } else {
      run->announce();
    }
    return *run;
  }

  void verify() {
    Verification<3> &verification = *session.verification;
    for (std::vector<Traces> &traces : session.saved.earlier_traces)
      if (verification.next() != nullptr) {
        line.note(fmt::format("Run {} was made before.", verification.n_runs() + 1));
        verification.add(std::move(traces));
      }
    while (const PlannedRun<3> *planned = verification.next()) {
      const std::size_t number = verification.n_runs();
      const Stopwatch watch;
      line.note(fmt::format("Run {}: {}.", number + 1, planned->purpose));
      try {
        start_run(*planned, number);
      } catch (const InputError &error) {
        // The earlier runs are worth keeping, unless --strict or a checkpoint was refused.
        if (number == 0 || run || !requests)
          throw;
        line.note(fmt::format("It cannot be set up: {}", error.what()));
        verification.skip(error.what());
        continue;
      }
      // A later run's snapshots take the place of an earlier one's.
      if (planned->is_candidate) {
        earlier_outcomes = job.snapshot_interval > 0 ? Outcomes() : std::move(outcomes);
        outcomes = {number, {}};
      }
      std::vector<Traces> traces;
      for (const std::size_t shot : verification.shots())
        traces.push_back(fire_for_verification(shot, planned->is_candidate));
      Json record{{"run", number + 1}, {"purpose", planned->purpose}};
      for (const char *field : {"method", "cells", "steps", "precision"})
        record[field] = run->summary[field];
      if (!job.has_shots) // the other shots may need it
        run.reset();
      const Stopwatch comparing;
      verification.add(std::move(traces));
      record.update({{"seconds", watch.seconds()}, {"seconds_comparing", comparing.seconds()}});
      session.saved.records.push_back(record);
    }
    const Measurement<3> &found = verification.result();
    if (found.run != outcomes.run)
      outcomes = found.run == earlier_outcomes.run ? std::move(earlier_outcomes) : Outcomes();
    if (found.run != outcomes.run || found.run + 1 != verification.n_runs())
      run.reset();
    session.warnings.add(found.warnings);
  }

  /// If the run ends early, it saves the traces that are whole, or else those so far.
  Traces fire_for_verification(std::size_t shot, bool is_candidate) {
    Outcome outcome = run->fire(shot);
    if (!outcome.is_complete() && !is_candidate && outcomes.by_shot.count(shot) > 0) {
      Outcome &earlier = outcomes.by_shot.at(shot);
      earlier.summary["complete"] = false;
      std::tie(earlier.signal, earlier.failure) = std::tie(outcome.signal, outcome.failure);
      if (!outcome.failure.empty())
        earlier.warnings.push_back(outcome.warnings.back());
      save(earlier);
    }
    if (!outcome.is_complete())
      save(outcome);
    return is_candidate ? outcomes.by_shot.emplace(shot, std::move(outcome)).first->second.traces
                        : std::move(outcome.traces);
  }

  /// The run of the result, which is set up if it is not there.
  OneRun &final_run(const Resolution<3> &resolution) {
    if (run)
      return *run;
    if (single)
      return start_run(*single, 0);
    const Verification<3> &verification = *session.verification;
    line.note(
        fmt::format("Run {} is the result, and is set up again.", verification.result().run + 1));
    return start_run(planned_at(resolution), verification.n_runs());
  }

  /// Returns the sentences that lead the conclusion.
  std::vector<std::string> add_choice_and_misfit(Report &report, Json &summary,
                                                 const Resolution<3> &resolution,
                                                 std::optional<std::size_t> shot) const {
    report.conclusion.insert(report.conclusion.begin(), choice.begin(), choice.end());
    if (job.request)
      summary.emplace("choice", Json::object())
          .first->update(
              {{"tolerance", job.request->tolerance},
               {"kept_keys", kept_keys(job.keys)},
               {"elements_per_wavelength",
                resolution.elements_per_wavelength * resolution.refinement},
               {"precision", summary["precision"]},
               {"order", time_scheme(resolution.method, resolution.time.order).order()}});
    if (estimate) {
      summary["choice"]["misfit"] = *estimate;
      return {
          fmt::format("The misfit was not measured. An estimate of it is {}, which may be far off.",
                      describe_share(*estimate))};
    }
    if (!job.verifies || session.verification->next() != nullptr)
      return {};
    if (job.request)
      report.conclusion.insert(
          report.conclusion.begin(),
          fmt::format("Tolerance chose {}.", describe_resolution(job, resolution)));
    return add_measurement(report, summary, session, shot);
  }

  /// Before the first results are saved, so that none of an earlier job pass for this one's.
  /// Returns whether it had not been done.
  bool clear_folder() {
    if (is_cleared)
      return false;
    session.warnings.add(remove_stale_shots(job, session.options.output, session.options.resume));
    return is_cleared = true;
  }

  /// It throws if the outcome is not complete.
  void save(Outcome &outcome) {
    if (clear_folder() && job.has_shots)
      save_list_of_shots({}, outcome.summary, outcome.resolution, std::nullopt);
    for (const Warning &warning : outcome.warnings)
      if (given_kinds.count(warning.kind) == 0 &&
          (outcome.signal == 0 || !depends_on_resolution(warning.kind)))
        session.warnings.add(warning);
    const std::vector<std::string> lead =
        add_choice_and_misfit(outcome.report, outcome.summary, outcome.resolution, outcome.shot);
    std::vector<std::string> &headline = outcome.headline;
    if (!lead.empty()) {
      headline.insert(headline.begin() + 1, lead.begin() + 1, lead.end());
      headline.insert(headline.begin(), lead[0]);
    }
    save_outcome(session, outcome);
    if (outcome.signal != 0)
      throw Interrupted{outcome.signal};
    if (!outcome.failure.empty())
      throw SharedFailure(outcome.failure);
  }

  /// Without a `conclusion`, the list says that the shots are not all done.
  void save_list_of_shots(Report report, Json summary, const Resolution<3> &resolution,
                          const std::optional<std::string> &conclusion) const {
    Table table{"shots",
                "Shots",
                {{"folder", "where its report and traces are"},
                 {"source", "the section, and the point of its file"}},
                {}};
    Json list = Json::array();
    for (std::size_t k = 0; k < job.shots.size(); ++k) {
      const std::string folder = shot_folder(job, "", k).string();
      table.rows.push_back({folder, job.shots[k].name});
      list.push_back({{"folder", folder}, {"source", job.shots[k].name}});
    }
    std::vector<std::string> lead;
    if (conclusion)
      lead = add_choice_and_misfit(report, summary, resolution, std::nullopt);
    lead.push_back(conclusion.value_or("Not all shots are done. Add --resume to go on."));
    on_first_rank(MPI_COMM_WORLD, [&] {
      report.title = "Simulation";
      report.add(table);
      report.conclusion.insert(report.conclusion.begin(), lead.begin(), lead.end());
      report.parameters = keys_for(job, resolution).print(false);
      report.warnings = session.warnings.all();
      summary.update({{"complete", conclusion.has_value()}, {"shots", list}});
      report.add_json("summary.json", summary);
      report.save(session.options.output, "simulate");
      if (conclusion)
        std::cout << '\n' << fmt::format("{}", fmt::join(lead, "\n")) << std::endl;
    });
  }

  Session &session;
  const Job &job;
  ProgressLine &line;
  /// What was chosen, in sentences.
  std::vector<std::string> choice;
  /// The one run of a job that does not verify.
  std::optional<PlannedRun<3>> single;
  std::optional<double> estimate;
  std::optional<OneRun> run;
  /// The outcomes of the last two runs that were candidates for the result.
  Outcomes outcomes;
  Outcomes earlier_outcomes;
  /// The kinds of warning that the first run has given for all.
  std::set<std::string> given_kinds;
  bool is_cleared = false;
  /// From the first step on, a signal waits for a checkpoint.
  std::optional<HeldSignals> requests;
};

} // namespace

void run_simulate(Parameters &parameters, const RunOptions &options) {
  const Stopwatch clock;
  const HeldSignals early_request({SIGUSR1});
  ProgressLine line(rank_in(MPI_COMM_WORLD) == 0);
  if (options.resume)
    keep_north_of_checkpoint(options.output, parameters);
  const Job job(parameters);
  parameters.warnings = job.keys.warnings;
  std::optional<FolderLock> lock;
  on_first_rank(MPI_COMM_WORLD, [&] { lock.emplace(options.output); });
  require_no_lost_checkpoints(options.output, options.resume);
  Session session{job, options, parameters.warnings, line};
  Director director(session);
  session.seconds_before = clock.seconds();
  if (options.check) {
    director.check();
    return;
  }
  director.make_results();
  HeldSignals::take(); // all is saved, so a late signal has nothing to stop
}

} // namespace tetwave::app
