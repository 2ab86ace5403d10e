#include "app/pictures/pictures.h"
#include "base/text.h"
#include "waves/wavelets/spectrum.h"

namespace tetwave::app {

using namespace internal;

namespace {

/// The first quantity's component that moves most; a vector's vertical one is preferred.
std::size_t strongest_column(const std::vector<TraceColumn> &columns, const Traces &traces) {
  std::vector<double> sums(columns.size());
  for (std::size_t k = 0; k < traces.values.size(); ++k)
    sums[k % sums.size()] +=
        (columns[k % sums.size()].component == (columns[0].n_components == 2 ? "y" : "z") ? 2 : 1) *
        std::abs(traces.values[k]);
  return std::max_element(sums.begin(), sums.begin() + columns[0].n_components) - sums.begin();
}

/// At most so many samples, over their peak or over `least_peak`.
std::vector<double> scaled_trace(const Traces &traces, std::size_t channel, std::size_t stride,
                                 double least_peak) {
  const std::size_t n = traces.values.size() / traces.times.size();
  std::vector<double> samples;
  double peak = std::max(least_peak, std::numeric_limits<double>::min());
  for (std::size_t k = 0; k < traces.times.size(); k += stride)
    peak = std::max(peak, std::abs(samples.emplace_back(traces.values[k * n + channel])));
  for (double &sample : samples)
    sample /= peak;
  return samples;
}

} // namespace

std::optional<Figure> draw_record_section(const Subject &subject,
                                          const std::vector<TraceColumn> &columns,
                                          const Traces &traces, bool keeps_amplitudes) {
  const std::vector<Receiver<3>> &receivers = subject.setup.receivers;
  if (receivers.size() < 3 || traces.times.size() < 2)
    return std::nullopt;
  const std::size_t column = strongest_column(columns, traces);
  double peak = 0;
  for (std::size_t k = column; k < traces.values.size() && keeps_amplitudes; k += columns.size())
    peak = std::max(peak, std::abs(traces.values[k]));
  const std::string title = fmt::format(
      "Record section: {}, {}", trim(columns[column].quantity + ' ' + columns[column].component),
      keeps_amplitudes
          ? trim(fmt::format("all traces over {:.3g} {}", peak,
                             columns[column].unit == "1" ? "" : subject.unit(columns[column].unit)))
          : "each trace over its peak");
  const std::size_t stride = traces.times.size() / 1000 + 1;
  const auto count = static_cast<double>(receivers.size());
  const Canvas::Span time{"time", traces.times.back(), 0, subject.unit("s")};
  if (receivers.size() > 40) {
    const std::size_t every = receivers.size() / 600 + 1;
    // Each is two pixels wide or more, or browsers would blend neighbours.
    const std::size_t wide = std::max<std::size_t>(600 / receivers.size(), 1);
    Raster raster{wide * ((receivers.size() - 1) / every + 1), {}, Raster::signed_values};
    for (std::size_t k = 0; k < raster.width; ++k) {
      const std::vector<double> samples =
          scaled_trace(traces, k / wide * every * columns.size() + column, stride, peak);
      raster.values.resize(samples.size() * raster.width);
      for (std::size_t row = 0; row < samples.size(); ++row)
        raster.values[row * raster.width + k] = static_cast<float>(2 * samples[row]);
    }
    const Canvas canvas({"receiver", 0.5, count + 0.5}, time, false);
    return canvas.finish("record_section", title,
                         canvas.image(raster, raster.height()) +
                             canvas.colour_bar(Raster::signed_values, "\u22120.5", "0.5"));
  }
  RealVector places = RealVector::LinSpaced(length(receivers), 1, count);
  bool is_by_distance =
      subject.setup.sources.size() == 1 && !subject.setup.sources[0].is_plane_wave();
  if (is_by_distance) {
    const RealVector distances = RealVector::NullaryExpr(places.size(), [&](Index k) {
      return (to_vec3(receivers[k].position) - to_vec3(subject.setup.sources[0].position)).norm();
    });
    is_by_distance = distances.maxCoeff() > 1.2 * distances.minCoeff();
    places = is_by_distance ? distances : places;
  }
  const double swing = (places.maxCoeff() - places.minCoeff()) / std::max(count, 8.0);
  const Canvas canvas({is_by_distance ? "distance from the source" : "receiver",
                       places.minCoeff() - 1.1 * swing, places.maxCoeff() + 1.1 * swing,
                       subject.unit(is_by_distance ? "m" : "")},
                      time, false);
  std::string path;
  for (Index k = 0; k < places.size(); ++k) {
    const std::vector<double> samples =
        scaled_trace(traces, k * columns.size() + column, stride, peak);
    for (std::size_t row = 0; row < samples.size(); ++row)
      path += (row == 0 ? "M" : " ") +
              canvas.point(places(k) + swing * samples[row], traces.times[row * stride]);
  }
  return canvas.finish(
      "record_section", title,
      fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"#000\" stroke-width=\"0.9\"/>\n", path));
}

std::optional<Figure> draw_spectrum(const Subject &subject,
                                    const std::vector<PredictedError> &errors) {
  Spectrum spectrum{Wavelet()};
  for (const std::size_t k : of_each_spectrum(subject.setup.sources))
    if (Spectrum own(subject.setup.sources[k].wavelet);
        own.highest_frequency() > spectrum.highest_frequency())
      spectrum = own;
  if (errors.empty() || spectrum.bands.empty())
    return std::nullopt;
  constexpr double allowed = 0.05;
  const double degree = subject.setup.method.degree();
  double resolved = std::numeric_limits<double>::infinity();
  for (const PredictedError &error : errors)
    resolved =
        std::min(resolved, error.frequency *
                               std::min(std::pow(allowed / error.phase_error, 1 / (2 * degree + 1)),
                                        std::pow(allowed / error.e_vec, 1 / (degree + 1))));
  const double last = std::min(1.3 * std::max(resolved, spectrum.highest_frequency()),
                               8 * spectrum.highest_frequency());
  Series amplitudes{spectrum.is_step ? "wavelet's rate" : "wavelet", {0, 0}, {}, false};
  double peak = 0;
  for (std::size_t k = 0; k + 1 < spectrum.bands.size() && spectrum.bands[k][0] < last; ++k) {
    const auto [frequency, share] = spectrum.bands[k];
    peak =
        std::max(peak, amplitudes.points
                           .emplace_back(frequency,
                                         std::sqrt(share / (spectrum.bands[k + 1][0] - frequency)))
                           .second);
  }
  for (auto &point : amplitudes.points)
    point.second /= peak;
  Series band{"resolved band", {2, 1}, {{0, 1.03}, {std::min(resolved, last), 1.03}}, false};
  if (resolved < last)
    band.points.emplace_back(resolved, 0);
  return LinePlot{
      fmt::format("The source's spectrum; the mesh keeps errors under 5% up to about {:.2g}",
                  resolved),
      axis_in("frequency", subject.unit("Hz")),
      {"amplitude over its peak"},
      {amplitudes, band},
      {}}
      .draw("spectrum");
}

} // namespace tetwave::app
