#include "simulation/boundaries/pml_plan.h"

#include "operators/step_levels.h"
#include "simulation/setup/survey.h"
#include "waves/wavelets/spectrum.h"

namespace tetwave::internal {

namespace {

/// From pairs of slowest speed and size: the mean size of the cells whose speed is near the least.
/// It is infinite if all are.
double mean_slow_size(const std::vector<std::pair<double, double>> &cells, double least) {
  double sum = 0;
  std::size_t count = 0;
  for (const auto &[speed, size] : cells)
    if (speed < 1.2 * least) {
      sum += size;
      ++count;
    }
  return count < cells.size() ? sum / static_cast<double>(count)
                              : std::numeric_limits<double>::infinity();
}

/// From pairs of a value and its weight: the least value that this share of all weights lies under.
double weighted_quantile(std::vector<std::pair<double, double>> values, double share) {
  std::sort(values.begin(), values.end());
  double left = 0;
  for (const auto &[value, weight] : values)
    left += share * weight;
  for (const auto &[value, weight] : values) {
    left -= weight;
    if (left <= 0)
      return value;
  }
  return 0;
}

/// The least cosine of the angle to the normal at which a wave goes from a source to the far end of
/// a layer of this width, and from there to a receiver before the run ends.
double least_cosine(const SideSurvey &side, const SimulationSetup<3> &setup, double width) {
  const Survey survey(setup);
  const double reach = side.fast * survey.duration;
  double least = 1;
  const std::vector<Vec3> &sources = survey.sources.points;
  const std::size_t stride = sources.size() * survey.receivers.points.size() / 10'000'000 + 1;
  for (const Vec3 &receiver : survey.receivers.points)
    for (std::size_t k = 0; k < sources.size(); k += stride) {
      const double across = 2 * (side.position + width) - side.normal.dot(sources[k] + receiver);
      // Between walls, the images of a source go on for ever.
      const double path = side.hazards.is_between_walls || side.is_periodic
                              ? reach
                              : std::hypot(across, side.normal.cross(receiver - sources[k]).norm());
      least = std::min(least, across / std::min(path, reach));
    }
  return least;
}

} // namespace

SideSurvey::SideSurvey(const TetMesh &mesh, const Extrusion &extrusion, unsigned side, Vec3 outward,
                       const std::vector<MaterialRegion<3>> &regions)
    : normal(std::move(outward)), mesh(mesh), extrusion(extrusion) {
  std::vector<std::pair<double, double>> slow_cells;
  std::vector<std::pair<double, double>> stiffnesses;
  std::map<std::uint32_t, std::pair<double, double>> speeds;
  std::map<std::uint32_t, bool> is_solid;
  for (const Extrusion::Face &face : extrusion.faces) {
    if (face.side != side)
      continue;
    const std::uint32_t region = mesh.cell_regions[face.cell];
    if (const bool is_new = speeds.count(region) == 0; is_new || regions[region].varies) {
      const Material<3> material =
          regions[region].at(to_coordinates(mesh.cell(face.cell).centre()));
      speeds[region] = rough_speeds(material);
      is_solid[region] = material.n_components() > 1 && !material.is_fluid();
      hazards.add(material, speeds[region].first, speeds[region].second);
      if (is_new || faces.size() % (extrusion.faces.size() / 300 + 1) == 0)
        hazards.backward = std::max(hazards.backward, backward_share(material, normal, mesh.dim));
    }
    const auto [own_slow, own_fast] = speeds[region];
    faces.emplace_back(&face, own_fast);
    solid_speeds.push_back(is_solid[region] ? own_slow : std::numeric_limits<double>::infinity());
    slow_cells.emplace_back(own_slow, side_of(mesh.cell(face.cell).volume(), mesh.dim));
    slow = std::min(slow, own_slow);
    fast = std::max(fast, own_fast);
    const double stiffness =
        own_fast * own_fast * shape_stiffness(mesh.cell(face.cell).jacobian(), mesh.dim);
    stiffest = std::max(stiffest, stiffness);
    stiffnesses.emplace_back(stiffness, std::abs(extrusion.prism(face, normal)[0].determinant()));
  }
  stiffest_of_most = std::min(stiffest, 2 * weighted_quantile(std::move(stiffnesses), 0.9));
  slow_cell_size = mean_slow_size(slow_cells, slow);
}

double SideSurvey::width() const {
  const auto [low, high] =
      std::minmax_element(mesh.vertices.begin(), mesh.vertices.end(),
                          [&](const Vec3 &a, const Vec3 &b) { return normal.dot(a - b) < 0; });
  return normal.dot(*high - *low);
}

double SideSurvey::soft_thickness(const Mat3 &axes) const {
  Eigen::AlignedBox3d box;
  for (std::size_t k = 0; k < faces.size(); ++k)
    if (solid_speeds[k] < 1.2 * hazards.slowest)
      for (unsigned v = 0; v < mesh.dim; ++v)
        box.extend(axes.transpose() * mesh.vertices[faces[k].first->vertices[v]]);
  double least = std::numeric_limits<double>::infinity();
  for (unsigned d = 0; d < mesh.dim && !box.isEmpty(); ++d)
    if (std::abs(axes.col(d).dot(normal)) < 0.5)
      least = std::min(least, box.sizes()[d]);
  return least;
}

double SideSurvey::thickness_for(double limit) const {
  const double deep = mesh.dim - 2;
  const Mat3 at_corner{{1, 1, deep}, {0, 1, deep}, {0, 0, 1}};
  double thickness = fast * std::sqrt(shape_stiffness(at_corner, mesh.dim) / limit);
  for (const auto &[face, speed] : faces) {
    const auto stiffness = [&, &own = *face](double height) {
      double most = 0;
      for (const Mat3 &jacobian : extrusion.prism(own, height * normal))
        most = std::max(most, shape_stiffness(jacobian, mesh.dim));
      return most;
    };
    const double allowed = std::max(limit / (speed * speed),
                                    1.15 * stiffness(100 * mesh.cell(face->cell).longest_edge()));
    while (stiffness(thickness) > allowed)
      thickness *= 1.01;
  }
  return thickness;
}

double SideSurvey::first_thickness(unsigned degree, double model, double for_the_width) const {
  const double for_the_step = thickness_for(0.8 * stiffest_anywhere);
  const double like_the_side = thickness_for(0.8 * model);
  const double for_the_waves = 0.85 * std::pow(degree / 4.0, 1.5) * (slow / highest_frequency);
  const double wished = std::clamp(0.6 * for_the_waves, 0.6 * like_the_side, like_the_side);
  const double at_no_cost = std::max(for_the_step, std::min(for_the_width, wished));
  const double fine = std::max(2.2 * slow_cell_size, for_the_waves);
  return std::min(at_no_cost > 1.25 * fine ? fine : at_no_cost,
                  std::max(0.82 * for_the_step, 0.75 * fine));
}

namespace {

/// Each sheet is up to `growth` times as thick as the one before.
Layer::Side plan_sheets(const SideSurvey &side, const SimulationSetup<3> &setup, double growth) {
  const Boundaries &boundaries = setup.boundaries;
  const bool is_fitted = boundaries.pml_reflection > 0;
  PmlTask task{setup.method.degree(), side.fast / side.slow, side.hazards};
  if (is_fitted)
    task.reflection = boundaries.pml_reflection;
  const double wavelength = side.fast / (dominant_share * side.highest_frequency);
  // If a few fine cells at the side made a whole sheet thin, local steps would not pay. But thicker
  // cells are needles, whose own modes grow where there are hazards.
  const double stiffness = side.hazards.are_grave() ? side.stiffest : side.stiffest_of_most;
  Layer::Side layer{side.position,
                    side.first_thickness(task.degree, stiffness, wavelength / task.n_sheets()),
                    growth};
  if (is_fitted && radiates(setup.sources) && !setup.receivers.empty() &&
      !has_given_fields(setup) && !has_plane_wave(setup.sources))
    task.cosine = std::max(task.cosine, least_cosine(side, setup, layer.depth_of(2)));
  // Sheets that are thick against the waves are fewer, since more would not be more accurate.
  const double wanted = task.n_sheets();
  double usual = std::clamp(std::floor((1 + 1e-9) * wavelength / layer.thickness),
                            std::min(wanted, 3.0), wanted);
  const auto in_sheets = [first = layer](double count) {
    // In longer needles, single precision's round-off makes the stiffness indefinite.
    constexpr double greatest_lengthening = 12;
    Layer::Side own = first;
    own.growth = std::min(first.growth, std::pow(greatest_lengthening, 1 / (count - 1)));
    return own;
  };
  // On a fine mesh those sheets are far thinner than the waves, and stretch so much that the
  // modes of a solid grow in them.
  const PmlHazards &hazards = side.hazards;
  const double least_width = (hazards.are_soft() ? 0.5 : 0.3) * wavelength;
  while (hazards.fastest > 0 && std::isfinite(wavelength) && usual < 5 * wanted &&
         in_sheets(usual).depth_of(static_cast<std::size_t>(usual)) < least_width)
    ++usual;
  const double count =
      std::max(std::round(boundaries.pml_refinement * usual), std::min(usual, 3.0));
  layer = in_sheets(count);
  layer.set_profile(task, static_cast<unsigned>(count), side.slow);
  return layer;
}

} // namespace

Layer::Side plan_side(const SideSurvey &side, const SimulationSetup<3> &setup) {
  if (side.hazards.are_grave())
    return plan_sheets(side, setup, 1);
  if (setup.boundaries.pml_reflection == 0) {
    Layer::Side even = plan_sheets(side, setup, 1);
    const double shift = least_pml_shift * 2 * pi * dominant_share * side.highest_frequency;
    if (shift == 0 || even.shift_per_rate * even.rates.back() <= shift)
      return even;
  }
  // Thicker sheets cost no more, suit the long waves that get that far, and need lower rates.
  return plan_sheets(side, setup, 1.5);
}

} // namespace tetwave::internal
