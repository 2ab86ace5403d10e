#include "app/dispersion/study.h"
#include "base/text.h"

namespace tetwave::app {
using namespace internal;
namespace {

/// A table whose rows begin with the method and, in a sweep, the swept value.
class RunTable {
public:
  RunTable(const Study &study, const std::string &name, const std::string &title,
           const std::vector<std::string> &columns)
      : table{name, title, {"method"}, {}} {
    if (!study.swept_key.empty())
      table.columns.push_back(study.swept_key);
    first_field = table.columns.size();
    table.columns.insert(table.columns.end(), columns.begin(), columns.end());
  }

  /// Each column is filled from the field of its name, and left empty if there is none.
  void add(const Json &run, const Json &fields) {
    std::vector<Table::Cell> &row = table.rows.emplace_back(1, run["method"].get<std::string>());
    if (run.contains("sweep")) {
      const std::string text = run["sweep"]["value"];
      row.push_back(parse_plain_number(text) ? Table::Cell(*parse_plain_number(text)) : text);
    }
    for (std::size_t c = first_field; c < table.columns.size(); ++c) {
      const Json value = fields.value(table.columns[c], Json(""));
      row.push_back(value.is_number() ? Table::Cell(value.get<double>())
                                      : value.get<std::string>());
    }
  }

  Table table;

private:
  std::size_t first_field;
};

Json with_note(Json fields) {
  fields["note"] = fields.value("modes_mix", false)        ? "modes mix"
                   : fields.value("near_round_off", false) ? "round-off"
                                                           : "";
  return fields;
}

void add_error_tables(Report &report, const Study &study, const Json &runs) {
  std::vector<std::string> names{"N_E", "e_disp", "e_vec"};
  if (study.options.group_speed)
    names.emplace_back("e_group");
  std::vector<std::string> along_names = names;
  along_names.insert(along_names.begin() + 1, {"x", "y", "z"});
  if (!study.swept_key.empty())
    names.emplace_back("e_disp_relative");
  names.insert(names.end(), {"n_comp", "note"});
  RunTable worst(study, "errors", "Errors in the worst direction", names);
  RunTable along(study, "directions", "Errors along given directions", along_names);
  for (const Json &run : runs)
    for (Json errors : run["errors"]) {
      errors["N_E"] = errors["elements_per_wavelength"];
      worst.add(run, with_note(errors));
      for (Json fields : errors["directions"]) {
        fields.update({{"N_E", errors["N_E"]},
                       {"x", fields["direction"][0]},
                       {"y", fields["direction"][1]},
                       {"z", fields["direction"][2]}});
        along.add(run, fields);
      }
    }
  report.add(worst.table);
  report.add(along.table);
}

void add_target_table(Report &report, const Study &study, const Json &runs,
                      const std::string &kind) {
  RunTable costs(study, "targets_" + kind,
                 kind == "direct" ? "Cost of a dispersion error, solved directly"
                                  : "Cost of a dispersion error, from the constants",
                 {"target", "N_E", "n_vec", "n_mat", "N_dt", "n_comp", "e_vec", "note"});
  for (std::size_t t = 0, n_rows = 1; n_rows > 0; ++t) {
    n_rows = 0;
    for (const Json &run : runs)
      if (t < run["targets"].size()) {
        Json fields = with_note(run["targets"][t][kind]);
        fields["target"] = run["targets"][t]["target"];
        costs.add(run, fields);
        ++n_rows;
      }
  }
  report.add(costs.table);
}

std::string bands_as_csv(const Study &study, const Json &runs) {
  RunTable bands(study, "", "", {"distance", "band", "frequency"});
  for (const Json &run : runs)
    for (const Json &point : run.value("bands", Json::array()))
      for (std::size_t band = 0; band < point["frequencies"].size(); ++band)
        bands.add(run, {{"distance", point["distance"]},
                        {"band", band + 1},
                        {"frequency", point["frequencies"][band]}});
  return bands.table.as_csv();
}

} // namespace

Report report_dispersion(const std::vector<Study> &studies, const Json &runs) {
  const Study &study = studies.front();
  Report report;
  report.title = fmt::format("Dispersion of {} waves on a periodic cell of {} tetrahedra",
                             study.model, studies.back().cell.n_tetrahedra());
  report.conclusion = conclude(study, runs);

  RunTable methods(study, "methods", "Operators on one cell", {"n0", "nonzeros", "s_max", "dt"});
  RunTable constants(study, "constants", "Leading constants: error = constant / N_E^order",
                     {"e_disp", "e_disp_order", "e_vec", "e_vec_order"});
  for (const Json &run : runs) {
    methods.add(run, run);
    if (run.contains("constants"))
      constants.add(run, run["constants"]);
  }
  report.add(methods.table);
  report.add(constants.table);
  add_error_tables(report, study, runs);
  add_target_table(report, study, runs, "asymptotic");
  add_target_table(report, study, runs, "direct");
  if (!study.band_path.empty())
    report.files["bands.csv"] = bands_as_csv(study, runs);
  add_dispersion_figures(report, study, runs);
  return report;
}

} // namespace tetwave::app
