#include "app/simulate/results.h"

#include "app/output/common_columns.h"
#include "app/pictures/pictures.h"
#include "app/simulate/derived_results.h"
#include "base/text.h"
#include "physics/material_tensors.h"
#include "simulation/setup/free_space.h"
#include "simulation/setup/survey.h"
#include "waves/loads/source_places.h"
#include <tetwave/simulation/processing.h>

namespace tetwave::app {

using namespace internal;

namespace {

constexpr std::size_t max_plotted_receivers = 10;
constexpr std::size_t max_plotted_samples = 2000;

/// The material, if the sources in it have a known solution in free space.
std::optional<Material<3>> free_space_material(const Scene &scene) {
  const SimulationSetup<3> &setup = scene.setup;
  const std::optional<Material<3>> material = scene.job.uniform_material();
  const bool known = scene.job.dim == 3 && material && is_isotropic(*material) &&
                     !setup.sources.empty() && setup.sources.size() <= 10 &&
                     !setup.sources[0].is_part && !has_plane_wave(setup.sources) &&
                     !has_given_fields(setup);
  return known ? material : std::nullopt;
}

/// What one quantity at a receiver is compared with.
struct Comparison {
  std::string label;
  /// By time; not a number where it is not known.
  std::function<RealVector(double)> at;
};

Comparison comparison_for(const Scene &scene, std::size_t index, std::size_t first, std::size_t m,
                          bool is_field) {
  const Coordinates<3> position = scene.setup.receivers[index].position;
  if (!scene.job.reference.empty()) {
    if (scene.job.reference.count({index, first}) == 0)
      return {};
    return {"reference", [&scene, index, first, m](double time) {
              RealVector values(m);
              for (std::size_t a = 0; a < m; ++a) {
                const Samples &samples = scene.job.reference.at({index, first + a});
                values[static_cast<Index>(a)] =
                    time < samples.times.front() || time > samples.times.back() ? std::nan("")
                                                                                : samples(time);
              }
              return values;
            }};
  }
  if (is_field && scene.job.exact_solution)
    return {"exact", [&scene, position](double time) {
              return to_vec3(scene.job.exact_solution(position, time));
            }};
  const std::optional<Material<3>> material = free_space_material(scene);
  if (!is_field || !material)
    return {};
  const auto sum = [&scene, position, material](double time) {
    Vec3 field = Vec3::Zero();
    for (const Source<3> &source : scene.setup.sources)
      field += free_space_field(*material, source, to_vec3(position), time);
    return field;
  };
  return sum(0).allFinite() ? Comparison{"free space", sum} : Comparison();
}

/// Plots one quantity, whose `columns` are those of the traces from `first` on, and returns their
/// relative L2 difference.
std::optional<double> plot_trace(LinePlot &plot, const Comparison &other, const Traces &traces,
                                 std::size_t first, const TraceColumn *columns) {
  const std::size_t m = columns->n_components;
  for (unsigned k = 0; k < (other.at ? 2 : 1) * m; ++k) {
    const std::string component = m == 1 ? "" : columns[k % m].component + ", ";
    plot.series.push_back({component + (k < m ? "computed" : other.label),
                           {m == 1 ? k : static_cast<unsigned>(k % m), k < m ? 0U : 1U},
                           {},
                           false});
  }
  const std::size_t n = traces.values.size() / traces.times.size();
  double difference = 0;
  double norm = 0;
  for (std::size_t k = 0; k < traces.times.size();
       k += traces.times.size() / max_plotted_samples + 1) {
    const RealVector exact =
        other.at ? other.at(traces.times[k]) : RealVector::Constant(6, std::nan(""));
    for (unsigned a = 0; a < m; ++a) {
      const double value = traces.values[k * n + first + a];
      plot.series[a].points.emplace_back(traces.times[k], value);
      if (std::isnan(exact[a]))
        continue;
      plot.series[m + a].points.emplace_back(traces.times[k], exact[a]);
      difference += std::pow(value - exact[a], 2);
      norm += std::pow(exact[a], 2);
    }
  }
  return std::isfinite(difference / norm) ? std::optional(std::sqrt(difference / norm))
                                          : std::nullopt;
}

void add_envelope(LinePlot &plot, const Traces &traces, std::size_t column) {
  const std::vector<double> sizes = envelope(trace_column(traces, column));
  Series &series = plot.series.emplace_back(Series{"envelope", {2, 0}, {}, false});
  for (std::size_t k = 0; k < sizes.size(); k += sizes.size() / max_plotted_samples + 1)
    series.points.emplace_back(traces.times[k], sizes[k]);
}

} // namespace

void add_energy(Report &report, Json &summary, const Scene &scene,
                const std::vector<std::array<double, 2>> &history) {
  if (history.empty())
    return;
  LinePlot plot{
      "Discrete energy", axis_in("time", scene.unit("s")), {"energy"}, {{"", {}, {}, false}}, {}};
  double least = history.front()[1];
  double peak = least;
  for (const auto &[time, energy] : history) {
    plot.series[0].points.emplace_back(time, energy);
    least = std::min(least, energy);
    peak = std::max(peak, energy);
  }
  report.add(plot.draw("energy"));
  summary["energy"] = {{"first", history.front()[1]},
                       {"last", history.back()[1]},
                       {"peak", peak},
                       {"relative_range", peak > 0 ? 1 - least / peak : 0},
                       {"history", history}};
}

void add_quality_curves(Report &report, Json &summary, const Scene &scene,
                        const std::vector<QualityCurve> &curves) {
  LinePlot plot{"Q against frequency",
                axis_in("frequency", scene.unit("Hz"), true),
                {"Q obtained over Q asked"},
                {},
                {}};
  for (const QualityCurve &curve : curves) {
    Series &series = plot.series.emplace_back(Series{fmt::format("Q = {:.4g}", curve.asked),
                                                     {static_cast<unsigned>(plot.series.size()), 0},
                                                     {},
                                                     false});
    for (const auto &[frequency, quality] : curve.points)
      series.points.emplace_back(frequency, quality / curve.asked);
    summary["attenuation"].push_back({{"q", curve.asked},
                                      {"band", curve.band},
                                      {"error", curve.error},
                                      {"curve", curve.points}});
  }
  if (!curves.empty())
    report.add(plot.draw("attenuation"));
}

std::optional<std::string> add_predicted_errors(Report &report, Json &summary,
                                                const std::vector<PredictedError> &errors) {
  Json entries = Json::array();
  for (const PredictedError &error : errors)
    entries.push_back({{"region", error.region},
                       {"frequency", error.frequency},
                       {"elements_per_wavelength", error.elements_per_wavelength},
                       {"e_disp", error.e_disp},
                       {"e_vec", error.e_vec},
                       {"phase_error", error.phase_error},
                       {"misfit", error.misfit}});
  summary["predicted_errors"] = entries;
  if (errors.empty())
    return std::nullopt;
  report.add(tabulate(
      {"predicted_errors",
       "Predicted errors at the highest frequency of the sources",
       {{"region", "the tag of the cells"},
        {"elements_per_wavelength", "the slowest wave's length over the size of the cells"},
        column::e_disp,
        column::e_vec,
        {"phase_error",
         "how far the wave is out of step when it reaches the receivers, in radians"},
        column::misfit},
       {}},
      entries));
  const PredictedError &worst =
      *std::max_element(errors.begin(), errors.end(),
                        [](const auto &a, const auto &b) { return a.e_disp < b.e_disp; });
  return fmt::format(
      "At the highest frequency, {:.3g}, the predicted error of the wave speed is {} in the cells "
      "with tag {}, which have {:.2g} elements per wavelength.",
      worst.frequency, describe_share(worst.e_disp), worst.region, worst.elements_per_wavelength);
}

std::optional<std::string> add_simulation_results(Report &report, Json &summary, const Scene &scene,
                                                  const Simulation<3> &simulation,
                                                  const Traces &traces) {
  const std::vector<Receiver<3>> &receivers = scene.setup.receivers;
  const std::vector<TraceColumn> columns =
      trace_columns(scene.setup.quantities, simulation.n_components(), scene.job.dim);
  report.add(draw_record_section(scene, columns, traces, scene.job.derived.keeps_amplitudes));
  Table table{"misfits",
              !scene.job.reference.empty() ? "Traces against the reference"
              : scene.job.exact_solution   ? "Traces against the exact solution"
                                           : "Traces against free space, which has no reflections",
              {{"receiver", "the receiver's name"},
               {"relative L2 difference",
                "the root mean square of the difference, over that of the reference trace"}},
              {}};
  std::pair<double, std::string> worst{-1, ""};
  const bool has_several = scene.setup.quantities.size() > 1;
  for (std::size_t k = 0;
       k < receivers.size() && (k < max_plotted_receivers || !scene.job.reference.empty()); ++k)
    for (std::size_t first = 0; first < columns.size(); first += columns[first].n_components) {
      const TraceColumn &column = columns[first];
      LinePlot plot{"Receiver " + receivers[k].name,
                    axis_in("time", scene.unit("s")),
                    axis_in(column.quantity, scene.unit(column.unit)),
                    {},
                    {}};
      const std::optional<double> misfit =
          plot_trace(plot, comparison_for(scene, k, first, column.n_components, column.is_field),
                     traces, k * columns.size() + first, &column);
      if (k < max_plotted_receivers && scene.job.derived.has_envelopes && column.n_components == 1)
        add_envelope(plot, traces, k * columns.size() + first);
      if (k < max_plotted_receivers)
        report.add(
            plot.draw(fmt::format("trace_{}{}", k + 1, has_several ? "_" + column.quantity : "")));
      if (!misfit)
        continue;
      table.rows.push_back(
          {receivers[k].name + (has_several ? ", " + column.quantity : ""), *misfit});
      worst = std::max(worst, {*misfit, receivers[k].name});
      summary["misfits"].push_back({{"receiver", receivers[k].name},
                                    {"quantity", column.quantity},
                                    {"relative_l2", *misfit}});
    }
  add_derived_results(report, summary, scene, traces);
  report.add(table);
  if (receivers.size() > max_plotted_receivers)
    report.conclusion.push_back(fmt::format("The first {} of {} receivers are plotted one by one.",
                                            max_plotted_receivers, receivers.size()));
  add_energy(report, summary, scene, simulation.energy_history());
  if (worst.first < 0 || (scene.job.reference.empty() && !scene.job.exact_solution))
    return std::nullopt;
  return fmt::format(
      "The traces are within {} of the {}; the worst is {}.", describe_share(worst.first),
      scene.job.reference.empty() ? "exact solution" : "reference", excerpt(worst.second));
}

} // namespace tetwave::app
