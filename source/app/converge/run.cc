#include "app/commands.h"
#include "app/converge/report.h"
#include "app/converge/saved_study.h"
#include "app/input/method_keys.h"
#include "app/output/folder_lock.h"
#include "app/output/progress_line.h"
#include "app/simulate/resolution_keys.h"
#include "studies/case_data.h"
#include "studies/single_run.h"
#include "waves/probes/quantities.h"

#include <iostream>

namespace tetwave::app {
using namespace internal;

namespace {

/// The greatest relative L2 difference of a quantity at a receiver from the job's reference file.
double misfit_to_reference(const Job &job, const Traces &traces) {
  const std::vector<TraceColumn> columns =
      trace_columns(job.problem.setup().quantities, job.n_components(), job.dim);
  const std::size_t width = traces.values.size() / traces.times.size();
  std::map<std::pair<std::size_t, std::string>, std::array<double, 2>> squares;
  for (const auto &[place, samples] : job.reference) {
    auto &[difference, norm] = squares[{place.first, columns[place.second].quantity}];
    for (std::size_t row = 0; row < traces.times.size(); ++row)
      if (const double time = traces.times[row];
          time >= samples.times.front() && time <= samples.times.back()) {
        difference +=
            std::pow(traces.values[row * width + place.first * columns.size() + place.second] -
                         samples(time),
                     2);
        norm += std::pow(samples(time), 2);
      }
  }
  std::optional<double> worst;
  for (const auto &[name, sums] : squares)
    if (sums[1] > 0)
      worst = std::max(worst.value_or(0), std::sqrt(sums[0] / sums[1]));
  if (!worst)
    job.keys["Receivers/Reference file"].fail("its traces are zero at all times of the run");
  return *worst;
}

tetwave::Study<3> read_study(Job &job) {
  Parameters &keys = job.keys;
  if (job.has_shots)
    keys["Shots"].fail("a study runs all sources together");
  if (const Value &value = keys["Plane wave/Wavelengths"]; !value.empty())
    value.fail("a study does not make this check; give the wave as initial conditions");
  for (const char *key : {"Verify", "Output/Snapshot interval", "Output/Checkpoint interval"})
    keys.warn_if_unused(key, "in a study");
  tetwave::Study<3> study{{job.resolution.method},
                          keys["Study/Levels"].integer(1, 12),
                          keys["Study/Ratio"].number(1.1, 8),
                          keys["Study/Refine"].choice({"space", "time"}) == 1};
  if (Value &methods = keys["Study/Methods"]; !methods.empty())
    collectively(MPI_COMM_WORLD, [&] { study.methods = read_methods_of_setups(methods); });
  study.exact_solution = job.exact_solution;
  if (!job.exact_solution && !job.reference.empty())
    study.misfit_of = [&job](const Traces &traces) { return misfit_to_reference(job, traces); };
  return study;
}

/// A Tolerance gives only the size of a lattice's cells, which the last level is to have.
Resolution<3> first_level(Job &job, const tetwave::Study<3> &study) {
  Resolution<3> first = job.resolution;
  if (!job.request)
    return first;
  if (!job.problem.data().follows_waves() || first.elements_per_wavelength > 0) {
    job.keys.warn_if_unused("Tolerance", "in a study whose mesh is given");
    return first;
  }
  const double last = job.keys["Tolerance"].blame(
      [&] { return SingleRun(job.problem, *job.request).rung.resolution.elements_per_wavelength; });
  first.elements_per_wavelength =
      std::max(study.is_in_time ? last : last / std::pow(study.ratio, study.n_levels - 1), 1.0);
  return first;
}

/// Those of each method's last level, since the others are coarse on purpose.
Warnings warnings_of(const tetwave::Study<3> &study, const std::vector<StudyRun> &runs) {
  Warnings warnings;
  std::set<std::string> kinds{"unresolved-source"};
  for (const StudyRun &run : runs)
    for (const Warning &warning : run.level + 1 == study.n_levels ? run.warnings : Warnings())
      if (kinds.insert(warning.kind).second)
        warnings.push_back(
            {warning.kind, study.methods[run.method].name() + ": " + warning.message});
  for (std::size_t k = 1; k < runs.size(); ++k)
    if (runs[k].level > 0 && !study.is_in_time &&
        runs[k].cell_size > runs[k - 1].cell_size / 1.01 && kinds.insert("same-mesh").second)
      warnings.push_back(
          {"same-mesh", fmt::format("Levels {} and {} have about the same mesh, since a lattice's "
                                    "sizes come in steps. Raise Study/Ratio.",
                                    runs[k].level, runs[k].level + 1)});
  return warnings;
}

} // namespace

void declare_study(Parameters &parameters) {
  parameters.declare(
      "Study/Methods", "",
      "Names or element files; empty means Method. All keys of simulate are read too.");
  parameters.declare("Study/Levels", "3",
                     "From 1 to 12: the file's own mesh, and then finer ones.");
  parameters.declare("Study/Ratio", "2",
                     "How many times finer each level is than the one before, from 1.1 to 8. A "
                     "mesh file takes whole numbers.");
  parameters.declare("Study/Refine", "space",
                     "space makes the cells smaller, and the step with them; time keeps the mesh.");
}

void declare_converge(Parameters &parameters) {
  declare_simulate(parameters);
  declare_study(parameters);
}

void run_converge(Parameters &parameters, const RunOptions &options) {
  const bool is_first = rank_in(MPI_COMM_WORLD) == 0;
  ProgressLine line(is_first);
  Job job(parameters);
  tetwave::Study<3> study = read_study(job);
  const Resolution<3> first = first_level(job, study);
  parameters.warnings = job.keys.warnings;
  if (options.strict)
    parameters.warnings.refuse_any();
  std::optional<FolderLock> lock;
  on_first_rank(MPI_COMM_WORLD, [&] { lock.emplace(options.output); });

  SavedStudy saved(job, study.methods, options.output);
  if (options.resume) {
    study.earlier_runs = saved.read();
    line.note(fmt::format("{} runs were made before.", study.earlier_runs.size()));
  }
  study.after_each = [&](const StudyRun &run) {
    saved.add(run);
    line.note(fmt::format("{} at level {}: {} unknowns, {}", study.methods[run.method].name(),
                          run.level + 1, run.unknowns, describe_duration(run.seconds)));
  };
  CaseData data = job.problem.data();
  data.setup.n_threads = options.n_threads;
  const std::vector<StudyRun> runs =
      converge(Case<3>(data), first, study,
               [&](const std::string &stage, double done) { line.update(stage, done); });

  parameters.warnings.add(warnings_of(study, runs));
  on_first_rank(MPI_COMM_WORLD, [&] {
    Report report = report_study(study, first.time, runs, parameters.warnings.all());
    report.parameters = job.keys.print(false);
    report.save(options.output, "converge");
    line.note("");
    std::cout << report.as_text() << "Results are in " << (options.output / "report.html").string()
              << std::endl;
  });
}

} // namespace tetwave::app
