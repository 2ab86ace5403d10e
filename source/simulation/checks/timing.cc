#include "base/errors.h"
#include "base/text.h"
#include "simulation/checks/checks.h"
#include "simulation/setup/survey.h"
#include "waves/loads/point_sources.h"
#include "waves/probes/receivers.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

namespace {

/// A source's wavelet over time, in shares of its peak.
struct Course {
  explicit Course(const Source<3> &source) {
    const WaveletData *data = source.wavelet.data();
    if (data == nullptr ||
        (!has_moment(source) && source.pressure == 0 && to_vec3(source.force).isZero(0)))
      return;
    const std::vector<double> list = data->even_values();
    const Eigen::Map<const Eigen::ArrayXd> values(list.data(), length(list));
    const double peak = values.abs().maxCoeff();
    is_silent = peak == 0;
    if (is_silent)
      return;
    before_start = std::abs(source.wavelet(0)) / peak;
    for (Index k = values.size(); k-- > 0;) {
      const double time = data->first_time + static_cast<double>(k) * data->resolution;
      if (time <= 0)
        before_start = std::max(before_start, std::abs(values(k)) / peak);
      if (std::abs(values(k)) >= peak / 2)
        onset = before_start >= 0.5 ? 0 : std::max(time, 0.0);
    }
    at_end = std::abs(list.back()) / peak;
    const Index n = values.size() - 1;
    const Eigen::ArrayXd slopes = (values.tail(n) - values.head(n)).abs();
    // A ramp to a plateau ends abruptly too, but at its peak.
    is_cut_short = at_end > 0.01 && at_end < 0.99 && slopes(n - 1) > 0.02 * slopes.maxCoeff();
  }

  bool is_silent = true;
  /// The greatest value up to time 0.
  double before_start = 0;
  /// When it first reaches half of its peak.
  double onset = 0;
  double at_end = 0;
  bool is_cut_short = false;
};

double distance_within(const MeshPart &part, const Coordinates<3> &a, const Coordinates<3> &b) {
  Vec3 offset = (to_vec3(a) - to_vec3(b)).cwiseAbs();
  for (unsigned d = 0; d < 3; ++d)
    if (part.periodic[d])
      offset[d] = std::min(offset[d], part.upper[d] - part.lower[d] - offset[d]);
  return offset.norm();
}

} // namespace

Warnings check_wavelets(const std::vector<Source<3>> &sources, double step, double end_time,
                        bool has_absorbing_faces) {
  Warnings warnings;
  for (const std::size_t k : sample_of(sources)) {
    const Wavelet &wavelet = sources[k].wavelet;
    const Course course(sources[k]);
    const auto warn = [&](const char *kind, const std::string &rest) {
      warnings.push_back(
          {kind, fmt::format("The wavelet of {} {}", describe_source(sources, k), rest)});
    };
    if (course.is_silent) {
      warn("silent-source", "or its amplitude is zero throughout, so it radiates nothing.");
      continue;
    }
    if (course.before_start > 0.01 && !sources[k].is_plane_wave())
      warn("cut-wavelet",
           fmt::format("has reached {} of its peak by time 0, when the run starts. It is cut "
                       "there, and the jump rings. Increase its Delay{}.",
                       describe_share(course.before_start),
                       wavelet.data()->samples ? ", or begin the samples at zero"
                                               : " to 1.2 / Frequency or more"));
    if (course.is_cut_short && wavelet.data()->last_time < end_time)
      warn("cut-wavelet",
           fmt::format("ends at time {:g} while it is still changing, and keeps {} of its peak "
                       "from then on. Add samples, or taper it to zero.",
                       wavelet.data()->last_time, describe_share(course.at_end)));
    if (course.onset > end_time && !sources[k].is_plane_wave())
      warn("late-source", fmt::format("begins at about time {:.3g}, after the end of the run. "
                                      "Increase Time/End time, or reduce its Delay.",
                                      course.onset));
    else if (has_absorbing_faces && course.at_end > 0.01)
      warn("static-offset",
           "does not return to zero. Absorbing faces hold no static load, so the field drifts "
           "instead of settling. Use its derivative as the wavelet (gaussian for a smooth step), "
           "or move the faces far away and distrust late times.");
    if (const double lost = share_lost(wavelet, step); lost > 1e-3)
      warn("filtered-wavelet",
           fmt::format("changes faster than steps of {:.3g} can follow. It is filtered to them "
                       "with its area kept, and {:.4g}% of its energy is lost. Smooth the samples, "
                       "or refine the mesh.",
                       step, 100 * lost));
  }
  return warnings;
}

Warnings check_recording(const MeshPart &part, const SimulationSetup<3> &setup, double step,
                         double fastest_speed) {
  Warnings warnings;
  std::vector<std::pair<double, Coordinates<3>>> onsets;
  for (const std::size_t k :
       setup.receivers.empty() ? std::vector<std::size_t>() : sample_of(setup.sources)) {
    const Course course(setup.sources[k]);
    if (course.is_silent)
      continue;
    onsets.emplace_back(course.onset, setup.sources[k].position);
    if (setup.sampling_interval == 0 || !warnings.empty())
      continue;
    const Spectrum spectrum = carried_spectrum(setup.sources[k].wavelet, step);
    if (const double share = spectrum.share_above(0.5 / setup.sampling_interval); share > 1e-3)
      warnings.push_back(
          {"aliased-traces",
           fmt::format("Receivers/Sampling interval {:g} is too long for {} of the energy of "
                       "{}, which then appears at wrong frequencies. Take {:.2g} or less.",
                       setup.sampling_interval, describe_share(share),
                       describe_source(setup.sources, k), 0.4 / spectrum.highest_frequency())});
  }
  const bool is_sample =
      std::any_of(setup.sources.begin(), setup.sources.end(),
                  [](const Source<3> &source) { return source.is_part || source.is_plane_wave(); });
  if (onsets.empty() || is_sample || has_given_fields(setup) || fastest_speed == 0)
    return warnings;
  for (std::size_t k = 0; k < setup.receivers.size(); ++k) {
    double arrival = std::numeric_limits<double>::infinity();
    for (std::size_t s = 0; s < onsets.size() && arrival > setup.time.end_time; ++s)
      arrival = std::min(arrival, onsets[s].first + distance_within(part, onsets[s].second,
                                                                    setup.receivers[k].position) /
                                                        fastest_speed);
    if (arrival > setup.time.end_time)
      warnings.push_back(
          {"receiver-not-reached",
           fmt::format("{} is reached at about time {:.3g} at the earliest, after the end of the "
                       "run. Increase Time/End time.",
                       describe_receiver(setup.receivers, k), arrival)});
  }
  return warnings;
}

} // namespace tetwave::internal
