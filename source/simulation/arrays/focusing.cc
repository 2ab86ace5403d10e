#include <tetwave/simulation/arrays.h>

#include "base/errors.h"
#include "base/simplex.h"
#include "time/signals.h"
#include <tetwave/simulation/processing.h>

namespace tetwave {

using namespace internal;

namespace {

/// From how far each element's wave is ahead.
template <int dim, typename Lead>
std::vector<double> delays_from(const std::vector<Receiver<dim>> &elements, double speed,
                                const Lead &lead) {
  require_positive("the speed for the delays", speed);
  std::vector<double> delays;
  double least = std::numeric_limits<double>::infinity();
  for (const Receiver<dim> &element : elements) {
    least = std::min(least, delays.emplace_back(lead(to_vec3(element.position)) / speed));
    if (!std::isfinite(delays.back()))
      reject("the focus or the direction of an array must be finite");
  }
  for (double &delay : delays)
    delay -= least;
  return delays;
}

} // namespace

template <int dim>
std::vector<double> focusing_delays(const std::vector<Receiver<dim>> &elements,
                                    const Coordinates<dim> &focus, double speed) {
  return delays_from(elements, speed, [&](const Vec3 &x) { return -(to_vec3(focus) - x).norm(); });
}

template <int dim>
std::vector<double> steering_delays(const std::vector<Receiver<dim>> &elements,
                                    const Coordinates<dim> &direction, double speed) {
  return delays_from(elements, speed, [&](const Vec3 &x) {
    return to_vec3(direction).dot(x) / to_vec3(direction).norm();
  });
}

template <int dim>
FocusedImage<dim>::FocusedImage(std::vector<Coordinates<dim>> points,
                                const std::vector<Receiver<dim>> &elements, double speed)
    : points(std::move(points)), speed(speed), sums(this->points.size()) {
  require_positive("the speed for an image", speed);
  for (const Receiver<dim> &element : elements)
    this->elements.push_back(element.position);
}

template <int dim>
void FocusedImage<dim>::add(const Coordinates<dim> &sender, const Traces &traces,
                            double origin_time) {
  if (traces.times.size() < 2 || traces.values.size() != traces.times.size() * elements.size())
    reject("an image needs one trace for each of its {} elements", elements.size());
  // Straight lines between so many more samples keep the envelope to a percent.
  constexpr unsigned finer = 8;
  const double interval = (traces.times[1] - traces.times[0]) / finer;
  for (std::size_t e = 0; e < elements.size(); ++e) {
    const std::vector<Complex> signal = analytic_signal(trace_column(traces, e), finer);
    for (std::size_t k = 0; k < points.size(); ++k) {
      const Vec3 x = to_vec3(points[k]);
      const double way = (x - to_vec3(sender)).norm() + (x - to_vec3(elements[e])).norm();
      const double place = (origin_time + way / speed - traces.times[0]) / interval;
      if (!(place >= 0 && place + 1 < static_cast<double>(signal.size())))
        continue;
      const auto first = static_cast<std::size_t>(place);
      sums[k] += signal[first] + (place - std::floor(place)) * (signal[first + 1] - signal[first]);
    }
  }
}

template <int dim>
std::vector<double> FocusedImage<dim>::values() const {
  std::vector<double> sizes(sums.size());
  std::transform(sums.begin(), sums.end(), sizes.begin(),
                 [](Complex sum) { return std::abs(sum); });
  return sizes;
}

template std::vector<double> focusing_delays<2>(const std::vector<Receiver<2>> &,
                                                const Coordinates<2> &, double);
template std::vector<double> focusing_delays<3>(const std::vector<Receiver<3>> &,
                                                const Coordinates<3> &, double);
template std::vector<double> steering_delays<2>(const std::vector<Receiver<2>> &,
                                                const Coordinates<2> &, double);
template std::vector<double> steering_delays<3>(const std::vector<Receiver<3>> &,
                                                const Coordinates<3> &, double);
template class FocusedImage<2>;
template class FocusedImage<3>;

} // namespace tetwave
