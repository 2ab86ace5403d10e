#include "app/simulate/derived_results.h"

#include "app/output/canvas.h"
#include "app/output/plot.h"
#include "base/text.h"
#include "waves/probes/quantities.h"
#include "waves/wavelets/spectrum.h"

#include <tetwave/simulation/processing.h>

namespace tetwave::app {

using namespace internal;

namespace {

/// Something that is made of each of some traces, along one axis.
struct DerivedCurves {
  struct Curve {
    std::size_t receiver;
    const TraceColumn *column;
    /// Not a number where there is none.
    std::vector<double> values;
  };

  std::string as_csv(const Scene &scene) const {
    std::string text = axis.label;
    for (const Curve &curve : curves)
      text += "," + csv_field(scene.setup.receivers[curve.receiver].name + curve.column->suffix);
    for (std::size_t k = 0; k < places.size(); ++k) {
      fmt::format_to(std::back_inserter(text), "\n{:.15g}", places[k]);
      for (const Curve &curve : curves)
        text += std::isnan(curve.values[k]) ? "," : fmt::format(",{:.8g}", curve.values[k]);
    }
    return text + "\n";
  }

  /// One column at all receivers: as lines, or in colours if there are many.
  std::optional<Figure> draw(const Scene &scene, const TraceColumn &column, const std::string &name,
                             const Axis &of_values) const {
    std::vector<const Curve *> shown;
    double greatest = 0;
    for (const Curve &curve : curves)
      if (curve.column == &column)
        for (const double value : shown.emplace_back(&curve)->values)
          greatest = std::max(greatest, value);
    const std::string title =
        fmt::format("{} of {}", of_values.label, trim(column.quantity + ' ' + column.component));
    if (!(greatest > 0))
      return std::nullopt;
    constexpr std::size_t most_lines = 12;
    if (shown.size() > most_lines && !axis.logarithmic) {
      const std::size_t wide = std::max<std::size_t>(600 / shown.size(), 1);
      Raster raster{wide * shown.size(), {}, Raster::speeds};
      for (std::size_t row = 0; row < places.size(); row += places.size() / 400 + 1)
        for (std::size_t k = 0; k < raster.width; ++k)
          raster.values.push_back(static_cast<float>(
              2 * shown[k / wide]->values[places.size() - 1 - row] / greatest - 1));
      const Canvas canvas({"receiver", 0.5, static_cast<double>(shown.size()) + 0.5},
                          {axis.label, places.front(), places.back(), axis.unit}, false);
      return canvas.finish(
          name + column.suffix, title,
          canvas.image(raster, raster.height()) +
              canvas.colour_bar(Raster::speeds, "0", fmt::format("{:.3g}", greatest)));
    }
    LinePlot plot{title, axis, of_values, {}, {}};
    for (std::size_t k = 0; k < shown.size(); k += (shown.size() - 1) / most_lines + 1) {
      const auto number = static_cast<unsigned>(plot.series.size());
      Series &series =
          plot.series.emplace_back(Series{excerpt(scene.setup.receivers[shown[k]->receiver].name),
                                          {number, number / 7},
                                          {},
                                          false});
      for (std::size_t i = 0; i < places.size(); i += places.size() / 1000 + 1)
        series.points.emplace_back(places[i], shown[k]->values[i]);
    }
    return plot.draw(name + column.suffix);
  }

  Axis axis;
  std::vector<double> places;
  std::vector<Curve> curves = {};
};

class DerivedResults {
public:
  DerivedResults(Report &report, Json &summary, const Scene &scene, const Traces &traces)
      : report(report), summary(summary), scene(scene), keys(scene.job.derived), traces(traces),
        columns(trace_columns(scene.setup.quantities, scene.job.n_components(), scene.job.dim)),
        interval(traces.times[1] - traces.times[0]) {}

  void add_envelopes() {
    DerivedCurves all{{"time"}, traces.times};
    for_each_trace(
        [&](std::size_t k, const TraceColumn &column, const std::vector<double> &samples) {
          all.curves.push_back({k, &column, envelope(samples)});
        });
    report.files["envelopes.csv"] = all.as_csv(scene);
  }

  void add_peaks() {
    std::string text = scene.job.dim == 3 ? "receiver,x,y,z" : "receiver,x,y";
    for (const TraceColumn &column : columns)
      text += "," + column.quantity + (column.component.empty() ? "" : "_" + column.component);
    for_each_trace(
        [&](std::size_t k, const TraceColumn &column, const std::vector<double> &samples) {
          const Receiver<3> &receiver = scene.setup.receivers[k];
          if (&column == columns.data())
            text += fmt::format(
                "\n{},{}", csv_field(receiver.name),
                fmt::join(first_coordinates(to_vec3(receiver.position), scene.job.dim), ","));
          text += fmt::format(",{:.8g}", peak_of_samples(samples, 0));
        });
    report.files["peaks.csv"] = text + "\n";
  }

  void add_response_spectra() {
    DerivedCurves all{axis_in("period", scene.unit("s"), true), keys.periods};
    for_each_trace(
        [&](std::size_t k, const TraceColumn &column, const std::vector<double> &samples) {
          if (column.quantity == "acceleration")
            all.curves.push_back(
                {k, &column, response_spectrum(samples, interval, keys.periods, keys.damping)});
        });
    report.files["response_spectra.csv"] = all.as_csv(scene);
    for (const TraceColumn &column : columns)
      report.add(all.draw(scene, column, "response_spectra",
                          axis_in("Pseudo-acceleration", scene.unit(column.unit))));
  }

  void add_ratios() {
    std::vector<RealVector> divisors;
    for (std::size_t c = 0; c < columns.size(); ++c)
      divisors.push_back(
          keys.reference ? spectrum_of(trace_column(traces, *keys.reference * columns.size() + c))
                         : spectrum_of_source(columns[c]));
    // Where the divisor is faint against the strongest of its quantity, a ratio is noise.
    constexpr double faint = 0.02;
    const double spacing = amplitude_spectrum(traces.times, interval).spacing;
    const double highest = scene.setup.sources.empty()
                               ? 0.5 / interval
                               : 1.2 * highest_frequencies(scene.setup.sources)[1];
    Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic> is_good(
        std::min(divisors[0].size(), static_cast<Index>(highest / spacing) + 1), length(columns));
    for (std::size_t first = 0; first < columns.size(); first += columns[first].n_components) {
      double peak = 0;
      for (unsigned a = 0; a < columns[first].n_components; ++a)
        peak = std::max(peak, divisors[first + a].maxCoeff());
      for (std::size_t c = first; c < first + columns[first].n_components; ++c)
        is_good.col(static_cast<Index>(c)) =
            divisors[c].head(is_good.rows()).array() > faint * peak;
    }
    DerivedCurves all{axis_in("frequency", scene.unit("Hz")), {}};
    std::vector<Index> rows;
    for (Index k = 1; k < is_good.rows(); ++k)
      if (is_good.row(k).any() || (!rows.empty() && is_good.bottomRows(is_good.rows() - k).any()))
        all.places.push_back(spacing * static_cast<double>(rows.emplace_back(k)));
    std::tuple<double, std::size_t, double> greatest{};
    std::pair<double, std::size_t> rest{};
    for_each_trace([&](std::size_t k, const TraceColumn &column,
                       const std::vector<double> &samples) {
      const Index c = &column - columns.data();
      const RealVector own = spectrum_of(samples);
      std::vector<double> &values =
          all.curves.emplace_back(DerivedCurves::Curve{k, &column, {}}).values;
      for (const Index row : rows)
        if (values.emplace_back(is_good(row, c) ? own(row) / divisors[c](row) : std::nan("")) >
            std::get<0>(greatest))
          greatest = {values.back(), k, spacing * static_cast<double>(row)};
      if (is_good.col(c).any() && own.maxCoeff() > faint * divisors[c].maxCoeff())
        rest = std::max(rest, {peak_of_samples(samples, 0.95) / peak_of_samples(samples, 0), k});
    });
    report.files["spectral_ratios.csv"] = all.as_csv(scene);
    for (const TraceColumn &column : columns)
      report.add(all.draw(scene, column, "spectral_ratios", {"Spectral ratio"}));
    const auto [ratio, receiver, frequency] = greatest;
    const std::string &name = scene.setup.receivers[receiver].name;
    summary["greatest_spectral_ratio"] = {
        {"ratio", ratio}, {"receiver", name}, {"frequency", frequency}};
    report.conclusion.push_back(
        fmt::format("The greatest spectral ratio is {:.3g}, at {} and the frequency {:.3g}.", ratio,
                    excerpt(name), frequency));
    if (rest.first > 0.05)
      report.warnings.push_back(
          {"cut-traces", fmt::format("At the end of the run, {} still has {} of its peak, so its "
                                     "spectral ratios ripple and their peaks are too low. Increase "
                                     "Time/End time, or take a quantity that dies away.",
                                     excerpt(scene.setup.receivers[rest.second].name),
                                     describe_share(rest.first))});
  }

private:
  void for_each_trace(const std::function<void(std::size_t receiver, const TraceColumn &,
                                               const std::vector<double> &)> &visit) const {
    for (std::size_t k = 0; k < scene.setup.receivers.size() * columns.size(); ++k)
      visit(k / columns.size(), columns[k % columns.size()], trace_column(traces, k));
  }

  /// After a share of them.
  static double peak_of_samples(const std::vector<double> &samples, double share) {
    return Eigen::Map<const RealVector>(samples.data(), length(samples))
        .tail(std::lround(std::ceil((1 - share) * static_cast<double>(samples.size()))))
        .lpNorm<Eigen::Infinity>();
  }

  RealVector spectrum_of(const std::vector<double> &samples) const {
    const std::vector<double> values = amplitude_spectrum(samples, interval).values;
    return Eigen::Map<const RealVector>(values.data(), length(values));
  }

  /// The spectrum of a plane wave in the column's kind of motion, or else of the wavelet alone.
  RealVector spectrum_of_source(const TraceColumn &column) const {
    const Source<3> &source = scene.setup.sources[0];
    const double first = std::min(source.wavelet.data()->first_time, 0.0);
    std::vector<double> samples;
    samples.reserve(traces.times.size());
    for (const double time : traces.times)
      samples.push_back(source.wavelet(first + time));
    RealVector spectrum = spectrum_of(samples);
    if (!source.is_plane_wave())
      return spectrum;
    const double strength = to_vec3(source.force).norm();
    const std::optional<std::size_t> order =
        find_name(column.quantity, {"displacement", "velocity", "acceleration"});
    const double spacing = amplitude_spectrum(samples, interval).spacing;
    for (Index k = 0; k < spectrum.size() && order && strength > 0; ++k)
      spectrum(k) *= k == 0 ? 0
                            : std::pow(2 * pi * spacing * static_cast<double>(k),
                                       static_cast<double>(*order) - source.time_derivative);
    return (strength > 0 ? strength : std::abs(source.pressure)) * spectrum;
  }

  Report &report;
  Json &summary;
  const Scene &scene;
  const DerivedKeys &keys;
  const Traces &traces;
  const std::vector<TraceColumn> columns;
  const double interval;
};

} // namespace

void add_derived_results(Report &report, Json &summary, const Scene &scene, const Traces &traces) {
  if (traces.times.size() < 2 || scene.setup.receivers.empty())
    return;
  const DerivedKeys &keys = scene.job.derived;
  DerivedResults results(report, summary, scene, traces);
  if (keys.has_envelopes)
    results.add_envelopes();
  if (keys.has_peaks)
    results.add_peaks();
  if (keys.has_ratios)
    results.add_ratios();
  if (!keys.periods.empty())
    results.add_response_spectra();
}

} // namespace tetwave::app
