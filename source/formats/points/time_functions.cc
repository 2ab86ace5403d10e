#include "formats/points/time_functions.h"

#include "base/errors.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

namespace {

using Shape = WaveletChoice::Shape;

/// SPECFEM takes a triangle of half duration h for the Gaussian exp(-(1.628 t / h)^2).
constexpr double triangle_decay = 1.628;

/// The integral of the rates, each of which holds for the interval around its time.
Wavelet slip_of(const Subevent &event, double start) {
  constexpr int padding = 5;
  std::vector<double> times;
  std::vector<double> values;
  for (int k = -padding; k < static_cast<int>(event.rates.size()) + padding; ++k) {
    const bool is_inside = k >= 0 && k < static_cast<int>(event.rates.size());
    times.push_back(start + (k + 0.5) * event.interval);
    values.push_back(k < 0 ? 0 : values.back() + (is_inside ? event.rates[k] * event.interval : 0));
  }
  return Wavelet::sampled(times, values);
}

/// The same through a Gaussian that is no narrower than the interval.
Wavelet smoothed_slip_of(const Subevent &event, double start, double frequency) {
  const double reach = 1.3 / frequency;
  const double spacing = 0.1 / frequency;
  const double span = static_cast<double>(event.rates.size()) * event.interval + 2 * reach;
  std::vector<double> times;
  std::vector<double> values;
  std::size_t first = 0;
  double before = 0;
  for (unsigned n = 0; n * spacing < span + spacing; ++n) {
    const double time = n * spacing - reach;
    const auto lag = [&](std::size_t k) { return time - static_cast<double>(k) * event.interval; };
    for (; first < event.rates.size() && lag(first) >= reach; ++first)
      before += event.rates[first];
    double sum = before;
    for (std::size_t k = first; k < event.rates.size() && lag(k) > -reach && n > 0; ++k)
      sum += event.rates[k] * std::erfc(-pi * frequency * lag(k)) / 2;
    times.push_back(start + time);
    values.push_back(sum * event.interval);
  }
  return Wavelet::sampled(times, values);
}

Wavelet shifted(const Wavelet &wavelet, double lag) {
  if (wavelet.data() == nullptr || !wavelet.data()->samples)
    reject("the wavelet that takes the place of the file's must be a sampled one");
  std::vector<double> times = wavelet.data()->samples->times;
  for (double &time : times)
    time += lag;
  return Wavelet::sampled(times, wavelet.data()->samples->values);
}

double frequency_of(const Subevents &events, const Subevent &event, Shape shape,
                    const WaveletChoice &choice) {
  if (choice.frequency)
    return *choice.frequency;
  if (!(event.width > 1e-30))
    reject("it gives the wavelet no duration; set Source/Frequency");
  return shape == Shape::ricker && events.format != Subevents::srf
             ? event.width
             : triangle_decay / (pi * event.width);
}

} // namespace

TimeFunctions::TimeFunctions(const Subevents &events, const WaveletChoice &choice)
    : origin_time(choice.least_origin_time) {
  const bool is_slip =
      events.format == Subevents::srf && !choice.shape && !choice.frequency && !choice.sampled;
  if (choice.smoothing != 0 && !is_slip)
    reject("Source/Smoothing is only for the slip rates of an SRF file");
  if (choice.smoothing != 0)
    require_positive("Source/Smoothing", choice.smoothing);
  double earliest = std::numeric_limits<double>::infinity();
  for (const Subevent &event : events.all) {
    earliest = std::min(earliest, event.time);
    if (choice.smoothing * event.interval > 0.25)
      reject("Source/Smoothing is too high for its time step of {:g}; take at most {:g}, or none",
             event.interval, 0.25 / event.interval);
    const double lead =
        is_slip ? (choice.smoothing > 0  ? 1.2 / choice.smoothing
                   : event.rates[0] != 0 ? event.interval
                                         : 0)
        : choice.sampled
            ? 0
            : 1.2 / frequency_of(events, event, choice.shape.value_or(event.shape), choice);
    origin_time = std::max(origin_time, lead - event.time);
  }
  if (choice.delay)
    origin_time = *choice.delay - earliest;

  constexpr std::array makers{Wavelet::ricker, Wavelet::gaussian, Wavelet::smooth_step};
  constexpr std::array names{"Ricker wavelet", "Gaussian", "smooth step"};
  for (const Subevent &event : events.all) {
    const double time = origin_time + event.time;
    std::string own = "the sampled one";
    factors.push_back(1);
    if (is_slip && choice.smoothing > 0) {
      wavelets.push_back(smoothed_slip_of(event, time, choice.smoothing));
      own = fmt::format("its slip, smoothed by a Gaussian of Frequency {:g}", choice.smoothing);
    } else if (is_slip) {
      wavelets.push_back(slip_of(event, time));
      own = "its slip";
    } else if (choice.sampled) {
      wavelets.push_back(shifted(*choice.sampled, time));
    } else {
      const Shape shape = choice.shape.value_or(event.shape);
      const double frequency = frequency_of(events, event, shape, choice);
      const bool has_unit_area = !choice.shape && shape == Shape::gaussian;
      wavelets.push_back(makers[static_cast<int>(shape)](frequency, time));
      factors.back() = has_unit_area ? std::sqrt(pi) * frequency : 1;
      own = fmt::format("a {}{} of Frequency {:.6g}", names[static_cast<int>(shape)],
                        has_unit_area ? " with unit area" : "", frequency);
    }
    if (description.empty())
      description =
          fmt::format("The first one's wavelet is {}, at time {:.6g}. The file's time 0 is "
                      "the run's {:.6g}.",
                      own, time, origin_time);
  }
}

} // namespace tetwave::internal
