#include "simulation/planning/wave_sizes.h"

#include "base/errors.h"
#include "physics/material_tensors.h"
#include "simulation/setup/regions.h"
#include "simulation/setup/survey.h"

#include <tetwave/simulation/planning.h>

namespace tetwave {

using namespace internal;

WaveSizes::WaveSizes(Layers given, const SimulationSetup<3> &setup)
    : layers(std::move(given)), survey(setup),
      materials(materials_by_region(layers.empty_mesh().cell_tags, setup.materials)),
      nearest(std::numeric_limits<double>::infinity()) {
  for (unsigned layer = 0; layer < layers.size(); ++layer) {
    layer_speeds.push_back(
        extreme_speeds(material(layers.point(layer, Vec3::Constant(0.5)), layer)));
    constexpr int n = 12;
    for (int k = 0; k < (materials[layer].varies ? n * n * n : 1); ++k) {
      const Vec3 fractions =
          (Eigen::Array3i(k % n, k / n % n, k / (n * n)).cast<double>() + 0.01) / (n - 0.98);
      const auto [slow, fast] = speeds(layers.point(layer, fractions), layer);
      greatest_slow = std::max(greatest_slow, slow);
      greatest_fast = std::max(greatest_fast, fast);
    }
  }
  for (const Vec3 &receiver : survey.receivers.points)
    if (const double distance = survey.sources.distance(receiver); distance > 0)
      nearest = std::min(nearest, distance);
}

std::pair<double, double> WaveSizes::speeds(const Vec3 &x, unsigned layer) const {
  return materials[layer].varies ? rough_speeds(material(x, layer)) : layer_speeds[layer];
}

std::optional<std::string>
WaveSizes::describe_nearest_pair(const std::vector<Source<3>> &all) const {
  const std::vector<Vec3> &receivers = survey.receivers.points;
  const auto receiver = std::find_if(receivers.begin(), receivers.end(), [&](const Vec3 &x) {
    return survey.sources.distance(x) == nearest;
  });
  if (receiver == receivers.end() || survey.is_spread)
    return std::nullopt;
  const auto source = std::find_if(all.begin(), all.end(), [&](const Source<3> &own) {
    return to_vec3(own.position) == survey.sources.nearest(*receiver);
  });
  const double ratio = speeds(*receiver, layers.find(*receiver).first).first / survey.frequency /
                       (near_share * nearest);
  if (ratio < 4)
    return std::nullopt;
  return fmt::format("Receiver {} is only {:.3g} from {}, so the cells there are about {:.0f} "
                     "times smaller than the waves need, which makes the run dear, and every shot. "
                     "Leave such receivers out unless you need them.",
                     receiver - receivers.begin() + 1, nearest,
                     describe_source(all, source - all.begin()), std::min(ratio, 64.0));
}

double WaveSizes::wavelength(const Vec3 &x, unsigned layer, double share,
                             std::optional<double> duration) const {
  const double from_source = survey.sources.distance(x);
  const double to_receiver = survey.receivers.distance(x);
  double own = speeds(x, layer).first / survey.frequency;
  // The short waves of a slower layer reach a little into this one. That matters at points that are
  // in it.
  if (const double reach = 0.7 * own - std::min(from_source, to_receiver);
      reach > 0 && layers.size() > 1 &&
      layers.find((from_source < to_receiver ? survey.sources : survey.receivers).nearest(x))
              .first == layer) {
    const auto [low, high] = layers.bounds(layer, x);
    const double hair = 1e-6 * (high - low);
    for (const auto &[other, z] : {std::pair{layer - 1, low - hair}, {layer + 1, high + hair}})
      if (other < layers.size() && layers.is_present(other, x) &&
          std::abs(z - x[layers.up()]) < reach)
        own = std::clamp(speeds(layers.at_height(x, z), other).first / survey.frequency, own / 2,
                         own);
  }
  // Near a source, the field changes over the distance from it.
  if (const double near = share * std::max(from_source + to_receiver, nearest);
      near < own && !survey.is_spread)
    return std::max(near, own / 64);
  if (!duration)
    return own;
  if (from_source + to_receiver <= greatest_slow * *duration)
    return own;
  const double too_far = from_source + to_receiver - greatest_fast * *duration;
  return too_far <= 0 ? 2 * own : 4 * own + too_far;
}

CellSizes<3> WaveSizes::cell_sizes(const std::shared_ptr<const WaveSizes> &waves,
                                   double elements_per_wavelength, bool focus, double reach) {
  require_positive("Mesh/Elements per wavelength", elements_per_wavelength);
  if (focus &&
      (waves->survey.receivers.points.empty() || waves->layers.periodic != std::array<bool, 3>{}))
    reject("Mesh/Focus needs receivers, and a box that is not periodic");
  if (focus && waves->survey.has_plane_wave)
    reject("Mesh/Focus follows waves from points, but not a plane wave");
  // However coarse the waves may be, the fits of a source and a receiver need room between them.
  const double share = near_share * std::min(elements_per_wavelength / 3, 1.0);
  const std::optional duration =
      focus ? std::optional(reach * waves->survey.duration) : std::nullopt;
  CellSizes<3> sizes{[=](const Coordinates<3> &x, unsigned tag) {
    return waves->wavelength(to_vec3(x), tag - 1, share, duration) / elements_per_wavelength;
  }};
  for (const PointSet *set : {&waves->survey.sources, &waves->survey.receivers})
    for (const Vec3 &point : set->points)
      sizes.fine_points.push_back(to_coordinates(point));
  // A surface that is out of place shifts the phase by 4 pi deviation / wavelength.
  sizes.deviation = std::min(0.1, 0.4 / std::pow(elements_per_wavelength, 3));
  return sizes;
}

template <int dim>
CellSizes<dim> sizes_for_waves(const LayeredBox<dim> &box, const SimulationSetup<dim> &setup,
                               double elements_per_wavelength, bool focus) {
  const SimulationSetup<3> in_space = with_dimension<3>(setup);
  if (focus && has_given_fields(in_space))
    reject("Mesh/Focus follows waves from sources, but not from initial conditions or other given "
           "fields");
  return with_dimension<dim>(WaveSizes::cell_sizes(
      std::make_shared<const WaveSizes>(Layers(box), in_space), elements_per_wavelength, focus));
}

template CellSizes<2> sizes_for_waves(const LayeredBox<2> &, const SimulationSetup<2> &, double,
                                      bool);
template CellSizes<3> sizes_for_waves(const LayeredBox<3> &, const SimulationSetup<3> &, double,
                                      bool);

} // namespace tetwave
