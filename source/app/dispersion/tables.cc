#include "app/dispersion/study.h"
#include "app/output/common_columns.h"
#include "base/text.h"

namespace tetwave::app {
using namespace internal;
namespace {

constexpr Column resolution_column{"N_E", "elements per wavelength: the wavelength over the cube "
                                          "root of the mean volume of a tetrahedron"};
constexpr Column work_column{
    "n_comp", "work: the multiplications that carry a cube of one wavelength through one period"};
constexpr Column note_column{"note", "marks a mesh so coarse that false waves blend with the true "
                                     "one, or an error too small to compute"};

constexpr const char *paper_remark =
    "In brackets: the figure of Geevers, Mulder and van der Vegt's dispersion analysis. It read "
    "its constants at a finite resolution, and for DG methods put the wave on the mesh in another "
    "way, which changes e_vec. Analysis/Projection = published follows it for DG.";

/// A table whose rows begin with the method and, in a sweep, the swept value.
class RunTable {
public:
  RunTable(const Study &study, const std::string &name, const std::string &title,
           const std::vector<Column> &columns)
      : table{name, title, {column::method}, {}} {
    if (!study.swept_key.empty())
      table.columns.push_back({study.swept_key, "the parameter that the sweep varies"});
    if (study.dim == 2)
      table.remark = "In 2-D, read square for cube, area for volume, and triangle for tetrahedron.";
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
      const std::string name(table.columns[c].name);
      const Json value = fields.value(name, Json(""));
      if (fields.contains("published") && fields["published"].contains(name)) {
        row.emplace_back(BesidePublished{value, fields["published"][name]});
        table.remark = paper_remark;
      } else {
        row.push_back(value.is_number() ? Table::Cell(value.get<double>())
                                        : value.get<std::string>());
      }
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
  std::vector<Column> names{resolution_column, column::e_disp, column::e_vec};
  if (study.options.group_speed)
    names.push_back({"e_group", "the relative error of the speed at which a pulse travels"});
  std::vector<Column> along_names = names;
  along_names.insert(along_names.begin() + 1, {{"x", "the wave's direction, along x"},
                                               {"y", "the wave's direction, along y"},
                                               {"z", "the wave's direction, along z"}});
  if (study.dim == 2)
    along_names.erase(along_names.begin() + 3);
  if (!study.swept_key.empty())
    names.push_back({"e_disp_relative", "e_disp over that at the first value of the sweep"});
  names.insert(names.end(), {work_column, note_column});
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
                       {"z", fields["direction"].back()}});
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
                 {{"target", "the relative error of the wave's speed that is asked for"},
                  resolution_column,
                  {"n_vec", "the unknowns in a cube of one wavelength"},
                  {"n_mat", "the entries of the stiffness matrix in a cube of one wavelength"},
                  {"N_dt", "the time steps in one period"},
                  work_column,
                  column::e_vec,
                  note_column});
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
  RunTable bands(study, "", "",
                 {{"distance", "along the path of wave vectors"},
                  {"band", "counted from the lowest"},
                  {"frequency", "angular"}});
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
  report.title = fmt::format("Dispersion of {} waves on a periodic cell of {} {}", study.model,
                             studies.back().mesh().cells.size(), simplices_name(study.dim));
  report.is_for_papers = true;
  report.conclusion = conclude(study, runs);

  RunTable methods(
      study, "methods", "Operators on one cell",
      {{"n0", "the unknowns in the block of cells that repeats to fill space"},
       {"nonzeros", "the entries of the stiffness matrix in that block"},
       {"s_max", "the square of the highest angular frequency that the mesh carries; the larger it "
                 "is, the shorter the stable step"},
       {"dt", "the time step that the errors are for; 0 leaves out the error of time stepping"}});
  RunTable constants(
      study, "constants", "Leading constants: error = constant / N_E^order",
      {{"e_disp", "the constant of the relative error of the wave's speed, in the worst direction; "
                  "N_E is the number of elements per wavelength"},
       {"e_disp_order", "halving the cells divides the error of the speed by 2 to this power"},
       {"e_vec",
        "the constant of the share of a plane wave's amplitude that falls into false waves"},
       {"e_vec_order", "halving the cells divides that share by 2 to this power"}});
  for (const Json &run : runs) {
    methods.add(run, run);
    if (run.contains("constants"))
      constants.add(run, run["constants"]);
  }
  RunTable penalties(study, "penalties", "The weakest stable penalties",
                     {{"least_penalty_factor",
                       "on the method's plain penalty; below it, some mode of this mesh grows"}});
  RunTable gaps(study, "gaps", "Band gaps along the path",
                {{"above_band", "the band below the gap, counted from the lowest"},
                 {"from", "the angular frequency at which the gap begins"},
                 {"to", "and ends"}});
  for (const Json &run : runs) {
    if (run.contains("least_penalty_factor"))
      penalties.add(run, run);
    for (const Json &gap : run.value("gaps", Json::array()))
      gaps.add(run, gap);
  }
  if (std::any_of(study.methods.begin(), study.methods.end(),
                  [](const Contender &each) { return !each.method; }))
    methods.table.remark = "SEM is a spectral element, whose cell is a cube or square. CG has a "
                           "consistent mass matrix; its costs leave out the solves with that.";
  report.add(gaps.table);
  report.add(penalties.table);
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
