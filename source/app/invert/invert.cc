#include "app/invert/figures.h"
#include "app/output/plot.h"
#include "base/bytes.h"
#include "base/checksum.h"
#include "base/files.h"
#include "inversion/band.h"

#include <iostream>

namespace tetwave::app {

using namespace internal;

namespace {

/// The checkpoint of an inversion, with what it is of.
class SavedInversion {
public:
  explicit SavedInversion(const InverseTask &task)
      : file(task.options.output / "inversion.checkpoint") {
    for (const auto &[key, text] : task.job.keys.changed_values())
      if (key.rfind("Output/", 0) != 0 && key != "Material/File" &&
          !find_name(key, {"Inversion/Data", "Inversion/Iterations", "Inversion/Memory",
                           "Inversion/Scratch folder", "Inversion/Groups"}))
        labels[key] = text;
    labels["the data"] = task.data.checksum;
    labels["the first model"] = checksum_share(bytes_of(task.unknowns.basis.values), 0);
  }

  /// What invert() goes on from; empty for a new start. Collective.
  std::string load(bool resumes) const {
    std::string checkpoint;
    on_first_rank(MPI_COMM_WORLD, [&] {
      if (!is_plain_file(file))
        return;
      const std::string bytes = read_bytes(file, std::size_t{1} << 40U);
      const std::size_t end = bytes.find('\n');
      const Json header = Json::parse(bytes.substr(0, end), nullptr, false);
      const bool is_whole = header.is_object() && header.value("format", Json()) == 1 &&
                            header.value("checksum", Json()) ==
                                checksum_share(std::string_view(bytes).substr(end + 1), 0);
      if (!resumes && is_whole && header.at("complete") == false)
        reject("{} is that of an unfinished inversion; add --resume to go on, or remove it",
               file.string());
      if (!resumes)
        return;
      if (!is_whole)
        reject("{} is damaged, or of a later release; start from model.nc, in another folder",
               file.string());
      for (const auto &[own, other] :
           {std::pair{&labels, &header.at("labels")}, {&header.at("labels"), &labels}})
        for (const auto &entry : own->items())
          if (other->value(entry.key(), Json()) != entry.value())
            reject("{} is that of an inversion that differs in {}; undo that, or take another "
                   "--output",
                   file.string(), entry.key());
      checkpoint = bytes.substr(end + 1);
    });
    broadcast(MPI_COMM_WORLD, checkpoint);
    return checkpoint;
  }

  void save(const std::string &checkpoint, bool is_complete) const {
    const Json header{{"format", 1},
                      {"complete", is_complete},
                      {"checksum", checksum_share(checkpoint, 0)},
                      {"labels", labels}};
    write_atomically(file, header.dump() + "\n" + checkpoint);
  }

private:
  const std::filesystem::path file;
  Json labels;
};

void add_history(Report &report, Json &summary, const InverseTask &task,
                 const std::vector<Iterate> &history) {
  LinePlot plot{
      "The misfit, over the first of its stage", {"gradients so far"}, {"misfit", true}, {}, {}};
  double first = 0;
  for (const Iterate &own : history) {
    const double frequency = task.settings.frequencies[own.stage];
    summary["history"].push_back({{"stage", own.stage + 1},
                                  {"frequency", frequency},
                                  {"iteration", own.iteration},
                                  {"misfit", own.misfit},
                                  {"evaluations", own.n_evaluations},
                                  {"cells", own.n_cells},
                                  {"steps", own.n_steps}});
    if (own.iteration == 0) {
      plot.series.push_back(
          {frequency > 0 ? fmt::format("up to {:g}{}", frequency, task.is_in_si_units ? " Hz" : "")
                         : "all frequencies",
           {own.stage, 0},
           {}});
      report.conclusion.emplace_back();
      first = own.misfit;
    }
    if (first > 0)
      plot.series.back().points.emplace_back(own.n_evaluations, own.misfit / first);
    report.conclusion.back() = fmt::format(
        "Stage {}, with {}: {} iterations took the misfit from {:.4g} to {:.4g}.", own.stage + 1,
        frequency > 0 ? "frequencies " + plot.series.back().label : plot.series.back().label,
        own.iteration, first, own.misfit);
  }
  report.add(plot.draw("history"));
}

/// `shown` is the first shot, for an inversion that is complete. Only on the first rank.
Report save_results(const InverseTask &task, const InversionState &state,
                    const std::optional<ShotComparison> &shown) {
  const Unknowns &unknowns = task.unknowns;
  Report report = task.new_report("Inversion");
  Json summary{{"complete", shown.has_value()}, {"misfit", state.history.back().misfit}};
  add_history(report, summary, task, state.history);
  report.conclusion.push_back(
      shown ? fmt::format("The model is in {}.", unknowns.grid ? "model.nc" : "inversion.json")
            : "It is not complete. If it has stopped, add --resume to go on.");
  if (unknowns.grid)
    report.writers["model.nc"] = [&](const std::filesystem::path &file) {
      unknowns.grid->write_model(file, state.values);
    };
  else
    summary["materials"] = unknowns.by_tag(task.job, state.values);
  report.add(table_by_tag(task, "model", "The model", state.values));
  add_models(report, task, state.values);
  add_gradients(report, task, state.gradient);
  if (shown)
    add_comparison(report, task, 0, *shown);
  report.add_json("inversion.json", summary);
  report.save(task.options.output, "invert");
  return report;
}

} // namespace

void run_invert(Parameters &parameters, const RunOptions &options) {
  InverseTask task(parameters, options, true);
  const SavedInversion saved(task);
  const std::string checkpoint = saved.load(options.resume);
  std::size_t n_told = 0;
  const auto after_evaluation = [&](const InversionState &state) {
    task.warnings.add(state.warnings);
    const Iterate &last = state.history.back();
    const bool is_better = std::exchange(n_told, state.history.size()) != state.history.size();
    if (is_better)
      task.line.note(
          fmt::format("Stage {}, iteration {}: misfit {:.6g}, on {} cells with {} steps.",
                      last.stage + 1, last.iteration, last.misfit, last.n_cells, last.n_steps));
    on_first_rank(MPI_COMM_WORLD, [&] {
      saved.save(state.checkpoint, false);
      if (is_better)
        save_results(task, state, std::nullopt);
    });
    if (options.strict)
      task.warnings.refuse_any();
  };
  task.stoppably([&] {
    const InversionState state = invert(task.problem, task.settings, after_evaluation, checkpoint);
    task.warnings.add(state.warnings);
    const Band band(task.problem, task.settings, task.settings.frequencies.back());
    Discretization<3> last = band.discretize(state.values);
    last.shots.resize(std::min<std::size_t>(last.shots.size(), 1));
    const Traces traces =
        Objective<3>(last, band.basis_at(state.values), {}).traces(state.values, 0);
    on_first_rank(MPI_COMM_WORLD, [&] {
      std::cout << save_results(task, state, ShotComparison(0, traces, band.data(0), band.misfit))
                       .as_text()
                << std::flush;
      saved.save(state.checkpoint, true);
    });
  });
}

} // namespace tetwave::app
