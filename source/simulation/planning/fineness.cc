#include "simulation/planning/fineness.h"

#include "dispersion/cell_shape.h"
#include "simulation/planning/region_samples.h"
#include "space/locate.h"
#include "waves/equation/pml_profile.h"

namespace tetwave::internal {

Fineness fineness_of(const MeshPart &part, const Medium &medium, const Survey &survey) {
  constexpr unsigned degree = 3; // the others' effective sizes differ little
  const RegionSamples samples(part, medium, survey, degree, [](std::size_t) { return false; });
  double slowness = 0;
  for (const auto &[index, region] : samples.regions)
    if (samples.matters(region))
      slowness = std::max(slowness, MeanSlowness(region.slownesses, 2 * degree).of_bulk);
  const auto at = [&](const std::vector<Vec3> &points) {
    const std::vector<double> sizes = sizes_at(part, points);
    const auto locations = locate(part, points, [](std::size_t) { return ""; });
    double most = slowness;
    collectively(part.comm, [&] {
      for (std::size_t k = 0; k < points.size(); ++k)
        for (const Location &location : locations[k]) {
          const double wavelength = rough_speeds(medium.at(location.cell)).first / survey.frequency;
          const double near = survey.is_spread
                                  ? wavelength
                                  : WaveSizes::near_share * (survey.sources.distance(points[k]) +
                                                             survey.receivers.distance(points[k]));
          most = std::max(
              most, sizes[k] / (survey.frequency * std::clamp(near, wavelength / 64, wavelength)));
        }
    });
    return 1 / (survey.frequency * max_over(part.comm, most));
  };
  return {1 / (survey.frequency * slowness), at(survey.sources.points),
          at(survey.receivers.points)};
}

Fineness fineness_of(const WaveSizes &waves, const LatticeLayout &layout, const Paths &paths,
                     const Fineness &asked) {
  const Survey &survey = waves.survey;
  RealVector slownesses(waves.layers.size());
  RealVector of_layers(slownesses.size());
  for (unsigned layer = 0; layer < of_layers.size(); ++layer) {
    slownesses(layer) =
        1 / waves.speeds(waves.layers.point(layer, Vec3::Constant(0.5)), layer).first;
    const double wanted = LatticeLayout::side_per_size(waves.layers.dim) /
                          (slownesses(layer) * survey.frequency * asked.bulk);
    const double halvings = std::log2(layout.stacks[layer].side / wanted);
    of_layers(layer) =
        asked.bulk *
        (waves.varies(layer) ? 1 : std::exp2(std::max(std::ceil(halvings), 0.0) - halvings));
  }
  const auto least_at = [&](const PointSet &points) {
    double least = of_layers.maxCoeff();
    for (const Vec3 &point : points.points)
      least = std::min(least, of_layers(waves.layers.find(point).first));
    return least;
  };
  // The mean error along straight rays. Waves that run along a layer or come back may meet the
  // worst.
  constexpr double order = 6;
  const RealVector errors = of_layers.array().pow(-order);
  const double astray =
      paths.reverberates || survey.sources.points.size() > 1 ? 1 : 0.2 + 0.8 * paths.surface_waves;
  double worst = 0;
  for (const Vec3 &receiver : astray < 1 ? survey.receivers.points : std::vector<Vec3>()) {
    constexpr unsigned n_samples = 16;
    Eigen::Vector2d sums = Eigen::Vector2d::Zero();
    for (unsigned k = 0; k < n_samples; ++k) {
      const unsigned layer =
          waves.layers
              .find(receiver + (k + 0.5) / n_samples * (survey.sources.points[0] - receiver))
              .first;
      sums += slownesses(layer) * Eigen::Vector2d(errors(layer), 1);
    }
    worst = std::max(worst, sums[0] / sums[1]);
  }
  return {std::pow(astray * errors.maxCoeff() + (1 - astray) * worst, -1 / order),
          least_at(survey.sources), least_at(survey.receivers), asked.is_focused};
}

double cells_for_open_face(const Method<3> &method) {
  const double cells_in_prism = dimension_of(method);
  constexpr double for_edges_and_filters = 2.4;
  return cells_in_prism * for_edges_and_filters *
         PmlTask{method.degree(), 2, {}, 2e-3, 0.4}.n_sheets();
}

double updates_on_lattice(const WaveSizes &waves, const LatticeLayout &layout,
                          const std::vector<double> &open_areas, const Method<3> &method,
                          double end_time) {
  const Layers &layers = waves.layers;

  double step = std::numeric_limits<double>::infinity();
  double n_cells = layout.n_cells;
  for (unsigned layer = 0; layer < layout.stacks.size(); ++layer) {
    const LatticeLayout::Stack &stack = layout.stacks[layer];
    // The cells at an interface have the faces of the finer side.
    double side = side_for_step(stack.finest);
    for (const unsigned other : {layer - 1, layer + 1})
      if (other < layout.stacks.size())
        side = std::min(side, layout.stacks[other].finest.head<2>().minCoeff());
    step =
        std::min(step, side / waves.speeds(layers.point(layer, Vec3::Constant(0.5)), layer).second);
    const double square = std::pow(
        side_of(layers.base() * layers.mean_thicknesses[layer] / stack.n_cubes, layers.dim),
        layers.dim - 1);
    n_cells += (layers.dim - 1) * open_areas[layer] / square * cells_for_open_face(method);
  }
  return n_cells * end_time * LatticeLayout::side_per_size(layers.dim) /
         (courant_number(method) * step);
}

} // namespace tetwave::internal
