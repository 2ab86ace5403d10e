#include "simulation/planning/survey.h"

#include "physics/material_tensors.h"
#include "simulation/sources/point_sources.h"
#include "simulation/sources/wavelet_data.h"

namespace tetwave::internal {

namespace {

/// When it first exceeds a share of its peak.
double onset_of(const WaveletData &wavelet, double share) {
  const std::vector<double> values = wavelet.even_values();
  const double peak =
      Eigen::Map<const RealVector>(values.data(), length(values)).lpNorm<Eigen::Infinity>();
  const auto first = std::find_if(values.begin(), values.end(),
                                  [&](double value) { return std::abs(value) > share * peak; });
  return first == values.begin()
             ? 0
             : std::max(wavelet.first_time +
                            wavelet.resolution * static_cast<double>(first - values.begin() - 1),
                        0.0);
}

} // namespace

PointSet::PointSet(std::vector<Vec3> given)
    : points(std::move(given)),
      tree(points.size(), [&](std::size_t k) { return BoxTree::Box(points[k]); }) {}

double PointSet::distance(const Vec3 &x) const {
  return points.empty() ? std::numeric_limits<double>::infinity() : (nearest(x) - x).norm();
}

const Vec3 &PointSet::nearest(const Vec3 &x) const {
  std::pair<double, std::size_t> best{std::numeric_limits<double>::infinity(), 0};
  const auto look_at = [&](std::size_t k) {
    const double square = (points[k] - x).squaredNorm();
    best = std::min(best, {square, k});
    return square;
  };
  if (points.size() > 64)
    tree.least_distance(x, [&](std::size_t k) { return std::sqrt(look_at(k)); });
  else
    for (std::size_t k = 0; k < points.size(); ++k)
      look_at(k);
  return points[best.second];
}

double first_onset(const std::vector<Source<3>> &sources) {
  double first = std::numeric_limits<double>::infinity();
  for (const Source<3> &source : sources)
    if (const WaveletData *data = source.wavelet.data();
        data != nullptr && data->first_time < first)
      first = std::min(first, onset_of(*data, 0.1));
  return std::isfinite(first) ? first : 0;
}

bool radiates(const std::vector<Source<3>> &sources) {
  return highest_frequencies(sources)[1] > 0;
}

Survey::Survey(const SimulationSetup<3> &setup, double step)
    : sources(positions_of(setup.sources)), receivers(positions_of(setup.receivers)),
      is_spread(std::all_of(setup.sources.begin(), setup.sources.end(),
                            [](const Source<3> &source) { return source.is_part; })),
      duration(std::max(setup.time.end_time - first_onset(setup.sources), 0.0)) {
  for (const std::size_t k : of_each_spectrum(setup.sources)) {
    if (const Spectrum own = step > 0 ? carried_spectrum(setup.sources[k].wavelet, step)
                                      : Spectrum(setup.sources[k].wavelet);
        own.highest_frequency() > frequency) {
      std::tie(highest, frequency) = std::pair{k, own.highest_frequency()};
      spectrum = own;
    }
  }
  if (frequency == 0)
    reject("the wavelength comes from the sources, and there is none that radiates; set "
           "Source/Position");
  // A far field has the wavelet of a force, and the derivative of that of a moment. A pressure
  // and a strain go with the velocity.
  const Source<3> &source = setup.sources[highest];
  int order = 0;
  for (const Quantity quantity : setup.quantities)
    order =
        std::max(order, quantity == Quantity::acceleration                                  ? 2
                        : quantity == Quantity::field || quantity == Quantity::displacement ? 0
                                                                                            : 1);
  const bool is_acoustic =
      !setup.materials.empty() && setup.materials[0].at(source.position).n_components() == 1;
  order = is_acoustic ? std::max(order - 1, 0) : order - (source.pressure != 0 ? 2 : 0);
  for (order += has_moment(source) ? 1 : 0; order > 0; --order)
    spectrum = spectrum.of_derivative();
  duration_of_peak =
      std::max(setup.time.end_time - onset_of(*setup.sources[highest].wavelet.data(), 0.7), 0.0);
}

std::pair<double, double> rough_speeds(const Material<3> &material) {
  if (material.n_components() == 1) {
    const double speed = std::sqrt(material.stiffness(0, 0, 0, 0) / material.inertia());
    return {speed, speed};
  }
  if (is_isotropic(material))
    return extreme_speeds(material);
  std::pair range{std::numeric_limits<double>::infinity(), 0.0};
  for (int k = 0; k < 13; ++k) { // the axes and diagonals of a cube
    const RealVector speeds =
        plane_waves(
            material,
            Eigen::Vector3i(k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1).cast<double>().normalized())
            .values;
    range = {std::min(range.first, speeds(0)), std::max(range.second, speeds(2))};
  }
  return range;
}

} // namespace tetwave::internal
