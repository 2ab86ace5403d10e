#include "app/simulate/trace_output.h"

#include "base/text.h"
#include "formats/traces/writers.h"
#include "waves/wavelets/wavelet_data.h"

#include "base/bytes.h"
#include <tetwave/simulation/placing.h>

namespace tetwave::app {

using namespace internal;

namespace {

std::string traces_as_csv(const Recording &recording, const Traces &traces) {
  const std::vector<TraceColumn> columns =
      trace_columns(recording.quantities, recording.n_components, recording.dimension);
  std::string text = "time";
  for (const Receiver<3> &receiver : recording.receivers)
    for (const TraceColumn &column : columns)
      text += "," + csv_field(receiver.name + column.suffix);
  const std::size_t n = columns.size() * recording.receivers.size();
  for (std::size_t k = 0; k < traces.times.size(); ++k)
    fmt::format_to(std::back_inserter(text), "\n{:.15g},{}", traces.times[k],
                   fmt::join(&traces.values[k * n], &traces.values[k * n] + n, ","));
  return text + "\n";
}

} // namespace

std::optional<Coordinates<3>> centre_of(const std::vector<Source<3>> &sources) {
  if (sources.size() < 2)
    return sources.empty() ? std::nullopt : std::optional(sources[0].position);
  Vec3 sum = Vec3::Zero();
  double total = 0;
  for (const Source<3> &source : sources) {
    double strength = to_vec3(source.force).squaredNorm() + source.pressure * source.pressure;
    for (const Coordinates<3> &row : source.moment)
      strength += to_vec3(row).squaredNorm();
    // The slip of a fault is in its wavelet.
    if (const WaveletData *wavelet = source.wavelet.data();
        wavelet != nullptr && wavelet->samples) {
      const std::vector<double> &values = wavelet->samples->values;
      strength *=
          Eigen::Map<const RealVector>(values.data(), length(values)).cwiseAbs2().maxCoeff();
    }
    const double weight = std::sqrt(strength) + 1e-300;
    sum += weight * to_vec3(source.position);
    total += weight;
  }
  return to_coordinates(sum / total);
}

void declare_trace_formats(Parameters &parameters) {
  parameters.declare("Output/Trace formats", "csv", "One or several of csv, segy, sac and hdf5.");
}

TraceOutput::TraceOutput(const Scene &scene, double interval, WarningLog &warnings)
    : recording{scene.setup.receivers, scene.setup.quantities, scene.job.n_components(),
                scene.job.geography} {
  recording.dimension = scene.job.dim;
  const Value &value = scene.job.keys["Output/Trace formats"];
  for (const std::string &name : split_words(value.text, ",; \t")) {
    const auto format =
        value.part(name).named<std::optional<TraceFormat>>({{"segy", TraceFormat::segy},
                                                            {"sac", TraceFormat::sac},
                                                            {"hdf5", TraceFormat::hdf5},
                                                            {"csv", std::nullopt},
                                                            {"sgy", TraceFormat::segy},
                                                            {"h5", TraceFormat::hdf5}});
    has_csv = has_csv || !format;
    if (format)
      formats.push_back(*format);
  }
  if (!has_csv && formats.empty())
    value.fail("there must be one or more, or the traces would be lost");
  const double end_time = scene.setup.time.end_time;
  const double n_columns = static_cast<double>(
      recording.receivers.size() *
      trace_columns(recording.quantities, recording.n_components, recording.dimension).size());
  const double limit = has_csv ? 5e7 : Simulation<3>::max_trace_values;
  if (interval > 0 && end_time / interval * n_columns > limit)
    scene.job.keys["Receivers/Sampling interval"].fail(
        "up to Time/End time the traces would have more than the limit of {:.0f} values{}", limit,
        has_csv ? " in CSV; Output/Trace formats = hdf5 takes ten times as many" : "");
  for (const TraceFormat format : formats)
    warnings.add(value.blame([&] {
      return check_trace_format(format, recording, scene.setup.sampling_interval, end_time);
    }));
}

void TraceOutput::place_points(const Scene &scene) {
  recording.source = centre_of(scene.setup.sources);
  if (formats.empty())
    return;
  std::vector<Coordinates<3>> points;
  points.reserve(recording.receivers.size() + 1);
  for (const Receiver<3> &receiver : recording.receivers)
    points.push_back(receiver.position);
  if (recording.source)
    points.push_back(*recording.source);
  const auto heights = surface_heights<3>(scene.mesh, points, recording.geography.z_is_up());
  recording.surfaces.clear();
  if (std::count(heights.begin(), heights.end(), std::nullopt) == 0)
    for (const std::optional<double> &z : heights)
      recording.surfaces.push_back(z.value_or(0));
}

void TraceOutput::add_to(Report &report, const Traces &traces, unsigned shot,
                         std::optional<double> origin_time) const {
  if (has_csv) {
    report.files["traces.csv"] = traces_as_csv(recording, traces);
    std::string &places = report.files[places_name];
    for (const Receiver<3> &receiver : recording.receivers)
      places += bytes_of(receiver.position);
    if (recording.source)
      places += bytes_of(*recording.source);
  }
  Recording own = recording;
  std::tie(own.shot, own.origin_time) = std::pair(shot, origin_time);
  double peak = 0;
  for (const double value : traces.values)
    peak = std::max(peak, std::abs(value));
  const bool fits = peak < std::numeric_limits<float>::max() && (peak == 0 || peak > 1e-32);
  for (const TraceFormat format : formats)
    if (!fits && format != TraceFormat::hdf5) {
      report.files["traces.csv"] = traces_as_csv(recording, traces);
      report.warnings.push_back(
          {"out-of-single-range",
           fmt::format("Traces that peak at {:.3g} do not fit the numbers of SEG-Y and SAC, "
                       "so they are in traces.csv. Scale the sources.",
                       peak)});
    } else if (format == TraceFormat::sac) {
      for (auto &[name, bytes] : sac_files(Gather(own, traces)))
        report.files["sac/" + name] = std::move(bytes);
    } else {
      report.writers[format == TraceFormat::segy ? "traces.sgy" : "traces.h5"] =
          [format, own, &traces](const std::filesystem::path &file) {
            write_traces(format, file, own, traces);
          };
    }
}

} // namespace tetwave::app
