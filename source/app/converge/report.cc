#include "app/converge/report.h"

#include "app/output/common_columns.h"
#include "app/output/plot.h"
#include "waves/scheme.h"

namespace tetwave::app {
using namespace internal;

namespace {

/// What theory gives for a smooth solution.
unsigned expected_order(const tetwave::Study<3> &study, const TimeSettings &time,
                        std::size_t method) {
  const unsigned in_time = time_scheme(study.methods[method], time.order).order();
  return study.is_in_time
             ? in_time
             : std::min(study.methods[method].degree() + 1, time.correct_traces ? 99 : in_time);
}

Json entry_of(const tetwave::Study<3> &study, const TimeSettings &time, const StudyRun &run) {
  Json entry{{"method", study.methods[run.method].name()},
             {"level", run.level + 1},
             {"cells", run.cells},
             {"unknowns", run.unknowns},
             {"cell_size", run.cell_size},
             {"steps", run.steps},
             {"dt", run.step},
             {"seconds", run.seconds},
             {"error", run.error},
             {"expected_order", expected_order(study, time, run.method)}};
  for (const auto &[name, value] : {std::pair{"order", run.order},
                                    {"energy_error", run.energy_error},
                                    {"energy_order", run.energy_order},
                                    {"predicted_error", run.predicted_error}})
    if (value)
      entry[name] = *value;
  return entry;
}

std::string meaning_of_error(const tetwave::Study<3> &study) {
  return study.exact_solution ? "L2 error at the end time"
         : study.misfit_of    ? "misfit against the reference file"
                              : "misfit against the most accurate run";
}

Table table_of(const tetwave::Study<3> &study, const Json &entries) {
  Table table{"study",
              "Convergence of the " + meaning_of_error(study),
              {column::method,
               {"cells", "those of the mesh"},
               column::unknowns,
               {"dt", "the time step"},
               {"seconds", "of the set-up and the steps"},
               {"error", study.exact_solution ? "the L2 norm of the field less the exact solution"
                                              : "the relative L2 difference at the worst receiver, "
                                                "or without receivers that of the last field"},
               {"order", "the power of the cells' size, or of the step, with which the error has "
                         "fallen since the row before"},
               {"expected_order", "what theory gives for a smooth solution"}},
              {}};
  if (study.exact_solution)
    table.columns.insert(
        table.columns.end(),
        {{"energy_error", "the error in the norm of the stiffness, which measures its gradient"},
         {"energy_order", "its order, which in space should be one less"}});
  if (entries[0].contains("predicted_error"))
    table.columns.push_back(
        {"predicted_error",
         "what the dispersion analysis expects far from boundaries; only a guide"});
  for (const Json &entry : entries) {
    std::vector<Table::Cell> &row = table.rows.emplace_back();
    for (const Column &column : table.columns) {
      const Json value = entry.value(std::string(column.name), Json(""));
      row.push_back(value.is_number() ? Table::Cell(value.get<double>())
                                      : value.get<std::string>());
    }
  }
  return table;
}

/// One field of the entries against another, with a series for each method.
LinePlot plot_of(const tetwave::Study<3> &study, const Json &entries, const char *x_field,
                 const std::string &x_label, const char *field, const std::string &label) {
  std::vector<unsigned> degrees(study.methods.size());
  std::transform(study.methods.begin(), study.methods.end(), degrees.begin(),
                 [](const Method<3> &method) { return method.degree(); });
  LinePlot plot{"Error against " + x_label, {x_label, true}, {label, true}, {}, {}};
  for (const Style &style : styles_by_degree(degrees))
    plot.series.push_back({study.methods[plot.series.size()].name(), style, {}});
  for (std::size_t k = 0; k < entries.size(); ++k)
    if (entries[k].contains(field))
      plot.series[k / study.n_levels].points.emplace_back(entries[k][x_field], entries[k][field]);
  return plot;
}

void add_figures(Report &report, const tetwave::Study<3> &study, const Json &entries) {
  const char *size = study.is_in_time ? "dt" : "cell_size";
  const std::string size_label = study.is_in_time ? "time step" : "size of the cells";
  const std::string label = meaning_of_error(study);
  LinePlot by_size = plot_of(study, entries, size, size_label, "error", label);
  std::map<int, std::size_t> of_order;
  for (std::size_t method = 0; method < study.methods.size(); ++method)
    of_order.emplace(entries[method * study.n_levels]["expected_order"], method);
  for (const auto &[order, method] : of_order)
    by_size.slopes.emplace_back(method, order);
  report.add(by_size.draw("error_by_size"));
  if (!study.is_in_time)
    report.add(
        plot_of(study, entries, "unknowns", "unknowns", "error", label).draw("error_by_unknowns"));
  report.add(
      plot_of(study, entries, "seconds", "seconds", "error", label).draw("error_by_seconds"));
  report.add(
      plot_of(study, entries, size, size_label, "energy_error", "energy error at the end time")
          .draw("energy_error"));
  if (!entries[0].contains("predicted_error"))
    return;
  LinePlot beside = plot_of(study, entries, size, size_label, "error", label);
  beside.title = "Errors, and without markers what the analysis predicts";
  for (Series series : plot_of(study, entries, size, size_label, "predicted_error", label).series) {
    series.label += ", predicted";
    series.markers = false;
    series.style.variant += 2;
    beside.series.push_back(series);
  }
  report.add(beside.draw("predicted_error"));
}

} // namespace

Report report_study(const tetwave::Study<3> &study, const TimeSettings &time,
                    const std::vector<StudyRun> &runs, const Warnings &warnings) {
  Json entries = Json::array();
  for (const StudyRun &run : runs)
    entries.push_back(entry_of(study, time, run));
  Report report;
  report.title = study.is_in_time ? "Convergence in time" : "Convergence in space";
  report.is_for_papers = true;
  report.warnings = warnings;
  for (std::size_t method = 0; method < study.methods.size(); ++method)
    for (std::size_t k = (method + 1) * study.n_levels; k-- > method * study.n_levels;)
      if (runs[k].order) {
        report.conclusion.push_back(
            fmt::format("{} reaches {:.3g} with {} unknowns, at order {:.2f}; {} is expected.",
                        study.methods[method].name(), runs[k].error, runs[k].unknowns,
                        *runs[k].order, expected_order(study, time, method)));
        break;
      }
  if (!study.exact_solution && !study.misfit_of)
    report.conclusion.emplace_back("The run whose error is 0 stands for the truth, so errors that "
                                   "come near its own are not to be trusted.");
  report.add(table_of(study, entries));
  add_figures(report, study, entries);
  report.add_json("study.json", {{"refined", study.is_in_time ? "time" : "space"},
                                 {"truth", study.exact_solution ? "exact solution"
                                           : study.misfit_of    ? "reference file"
                                                                : "most accurate run"},
                                 {"runs", entries}});
  return report;
}

} // namespace tetwave::app
