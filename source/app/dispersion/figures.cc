#include "app/dispersion/study.h"
#include "app/output/direction_map.h"
#include "base/text.h"

namespace tetwave::app {
using namespace internal;
namespace {

/// An empty series for each method that has a run.
std::vector<Series> method_series(const Study &study, const Json &runs) {
  std::vector<unsigned> degrees;
  for (const Contender &method : study.methods)
    degrees.push_back(method.degree);
  const std::vector<Style> styles = styles_by_degree(degrees);
  std::vector<Series> series;
  for (std::size_t m = 0; m < std::min(styles.size(), runs.size()); ++m)
    series.push_back({study.methods[m].name, styles[m], {}});
  return series;
}

/// One field of `errors` against another.
LinePlot error_plot(const Study &study, const Json &runs, const std::string &x_field, const Axis &x,
                    const std::string &field, const std::string &title) {
  LinePlot plot{title + (study.swept_key.empty()
                             ? ""
                             : fmt::format(", {} = {}", study.swept_key, study.swept_value)),
                x,
                {fmt::format("{} {} in the worst direction",
                             field == "e_vec"    ? "share of false waves"
                             : field == "e_disp" ? "error of the phase speed"
                                                 : "error of the group speed",
                             field),
                 true},
                method_series(study, runs),
                {}};
  for (std::size_t m = 0; m < plot.series.size(); ++m) {
    for (const Json &errors : runs[m]["errors"])
      if (errors.contains(field) && !(errors["near_round_off"] && field != "e_vec"))
        plot.series[m].points.emplace_back(errors[x_field], errors[field]);
    std::sort(plot.series[m].points.begin(), plot.series[m].points.end());
  }
  return plot;
}

void add_convergence(Report &report, const Study &study, const Json &runs, const std::string &field,
                     const std::string &title) {
  LinePlot plot = error_plot(study, runs, "elements_per_wavelength",
                             {"elements per wavelength", true}, field, title);
  std::map<unsigned, std::size_t> lowest_of_order;
  for (std::size_t m = 0; m < plot.series.size(); ++m) {
    const unsigned p = study.methods[m].name == "P2scaled" ? 1 : study.methods[m].degree;
    const bool time_limits = study.options.time_order > 0 && study.options.step_fraction > 0;
    const unsigned order = field == "e_vec"
                               ? runs[m].value("/constants/e_vec_order"_json_pointer, p + 1)
                           : time_limits ? std::min(2 * p, study.options.time_order)
                                         : 2 * p;
    if (plot.series[m].points.empty() || plot.series[m].points.back().second == 0)
      continue;
    std::size_t &lowest = lowest_of_order.try_emplace(order, m).first->second;
    if (plot.series[m].points.back().second < plot.series[lowest].points.back().second)
      lowest = m;
  }
  for (const auto &[order, m] : lowest_of_order)
    plot.slopes.emplace_back(m, -static_cast<int>(order));
  report.add(plot.draw(field));
}

void add_cost(Report &report, const Study &study, const Json &runs) {
  LinePlot plot =
      error_plot(study, runs, "n_comp",
                 {fmt::format("n_comp: matrix entries used per {} wavelength and period",
                              study.dim == 3 ? "cubic" : "square"),
                  true},
                 "e_disp", "Dispersion error against cost");
  for (std::size_t m = 0; m < plot.series.size(); ++m) {
    for (const Json &target : runs[m]["targets"])
      plot.series[m].points.emplace_back(target["direct"]["n_comp"], target["target"]);
    std::sort(plot.series[m].points.begin(), plot.series[m].points.end());
  }
  report.add(plot.draw("cost"));
}

void add_sweep(Report &report, const Study &study, const Json &runs) {
  const std::size_t n = study.methods.size();
  LinePlot errors{"Dispersion error relative to " + study.swept_key + " = " + study.swept_value,
                  {study.swept_key},
                  {"relative error of the phase speed", true},
                  method_series(study, runs),
                  {}};
  const bool numeric = std::all_of(runs.begin(), runs.end(), [](const Json &run) {
    return parse_plain_number(run["sweep"]["value"].get<std::string>());
  });
  if (!numeric)
    errors.x.label += ": number of the value";
  LinePlot steps{"Stable step", errors.x, {"longest stable step", true}, errors.series, {}};
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const std::size_t number = i / n + 1;
    const double x = numeric ? *parse_plain_number(runs[i]["sweep"]["value"].get<std::string>())
                             : static_cast<double>(number);
    steps.series[i % n].points.emplace_back(x, runs[i]["stable_dt"]);
    if (!runs[i]["errors"].empty())
      errors.series[i % n].points.emplace_back(
          x, runs[i]["errors"].back().value("e_disp_relative", 0.0));
  }
  for (LinePlot *plot : {&errors, &steps})
    for (Series &series : plot->series)
      std::sort(series.points.begin(), series.points.end());
  report.add(errors.draw("sweep"));
  report.add(steps.draw("sweep_step"));
}

void add_speeds(Report &report, const Study &study, const Json &runs) {
  const std::string way =
      study.directions.empty()
          ? "x"
          : fmt::format("({:g})", fmt::join(study.directions[0].begin(),
                                            study.directions[0].begin() + study.dim, ", "));
  for (const auto &[kind, column] : {std::pair{"phase", 1}, {"group", 2}}) {
    LinePlot plot{fmt::format("The {} speed along {}", kind, way),
                  {"kh: wave number times the size of a cell"},
                  {fmt::format("numerical over true {} speed, less 1", kind)},
                  method_series(study, runs),
                  {}};
    for (std::size_t m = 0; m < plot.series.size(); ++m)
      for (const Json &point : runs[m].value("speed_curve", Json::array()))
        if (const double error = point[column].get<double>() - 1;
            std::abs(error) < 0.05 * column) // or coarse methods hide the rest
          plot.series[m].points.emplace_back(point[0], error);
    report.add(plot.draw(fmt::format("{}_speed", kind)));
  }
  if (study.resolutions.empty())
    return;
  LinePlot polar{fmt::format("The size of the error of the phase speed by direction, at N_E = {:g}",
                             study.resolutions.back()),
                 {"error times the cosine of the angle from x"},
                 {"error times the sine of the angle towards y"},
                 method_series(study, runs),
                 {},
                 true};
  for (std::size_t m = 0; m < polar.series.size(); ++m) {
    const Json errors = runs[m].value("polar_curve", Json::array());
    polar.series[m].markers = false;
    for (std::size_t i = 0; i <= 2 * errors.size() && !errors.empty(); ++i) {
      const Vec3 point =
          std::abs(errors[i % errors.size()].get<double>()) * circle_point(i, 2 * errors.size());
      polar.series[m].points.emplace_back(point[0], point[1]);
    }
  }
  report.add(polar.draw("polar"));
}

std::optional<Figure> draw_bands(const Study &study, const Json &run, const std::string &name) {
  const double fraction = run["dt"].get<double>() / run["stable_dt"].get<double>();
  LinePlot plot{
      fmt::format(
          "Bands of {}, {}", run["method"].get<std::string>(),
          fraction == 0
              ? "without the time scheme"
              : fmt::format("with {:.3g} of the stable step, which can fold the top ones down",
                            fraction)),
      {"wave vector, along the path"},
      {"angular frequency"},
      {},
      {}};
  for (std::size_t k = 0;
       k < study.corner_names.size() && k * study.band_points < run["bands"].size(); ++k)
    plot.x.marks.emplace_back(run["bands"][k * study.band_points]["distance"],
                              study.corner_names[k]);
  for (const std::string field : {"frequencies", "exact"})
    for (std::size_t band = 0; band < run["bands"][0][field].size(); ++band) {
      plot.series.push_back({band > 0           ? ""
                             : field == "exact" ? "exact"
                                                : "numerical",
                             field == "exact" ? Style{1, 1} : Style{},
                             {},
                             false});
      for (const Json &point : run["bands"])
        plot.series.back().points.emplace_back(point["distance"], point[field][band]);
    }
  return plot.draw(name);
}

std::optional<Figure> draw_directions(const Study &study, const Json &run,
                                      const std::string &name) {
  const Json &values = run["direction_map"];
  DirectionMap map;
  map.title = fmt::format("e_disp of {} at {:g} elements per wavelength",
                          run["method"].get<std::string>(), study.resolutions.back());
  if (study.dim == 2) {
    Series series{"", {}, {}, false};
    for (std::size_t i = 0; i < values.size(); ++i)
      series.points.emplace_back(180.0 * static_cast<double>(i) / n_plane_directions, values[i]);
    return LinePlot{
        map.title, {"degrees from the x axis"}, {"error of the phase speed e_disp"}, {series}, {}}
        .draw(name);
  }
  for (std::size_t p = 0; p < map.patches.size(); ++p)
    map.patches[p].value = values[p];
  return map.draw(name);
}

} // namespace

void add_dispersion_figures(Report &report, const Study &study, const Json &runs) {
  if (!study.swept_key.empty())
    add_sweep(report, study, runs);
  if (study.swept_key.empty() || study.resolutions.size() > 1) {
    add_convergence(report, study, runs, "e_disp", "Dispersion error");
    add_convergence(report, study, runs, "e_vec", "Eigenvector error");
    add_convergence(report, study, runs, "e_group", "Group-speed error");
    add_cost(report, study, runs);
  }
  add_speeds(report, study, runs);
  // Files are numbered, because an element's name may not suit a file.
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (runs[i].contains("direction_map"))
      report.add(draw_directions(study, runs[i], fmt::format("directions_{}", i + 1)));
    if (runs[i].contains("bands"))
      report.add(draw_bands(study, runs[i], fmt::format("bands_{}", i + 1)));
  }
}

} // namespace tetwave::app
