#include "studies/ladder.h"

#include "simulation/boundaries/pml.h"
#include "simulation/setup/quality.h"

namespace tetwave::internal {

namespace {

/// So that a parameter file holds it exactly.
double three_digits(double value) {
  return std::stod(fmt::format("{:.3g}", value));
}

/// What a run that only serves a comparison keeps.
Request::Kept kept_by_checks() {
  Request::Kept kept;
  kept.precision = true;
  return kept;
}

Resolution<3> as_check(Resolution<3> resolution) {
  resolution.time = {};
  resolution.precision = Precision::double_precision;
  return resolution;
}

/// By region (columns), the mean extent of the cells along each axis. Collective.
Eigen::Array3Xd cell_extents(const MeshPart &part) {
  std::vector<double> sums(4 * part.cell_tags.of_region.size());
  Eigen::Map<Eigen::Array4Xd> table(sums.data(), 4, length(sums) / 4);
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    Eigen::AlignedBox3d box;
    for (const Vec3 &vertex : part.cell(cell).vertices)
      box.extend(vertex);
    table.col(part.cell_regions[cell]) += box.sizes().homogeneous().array();
  }
  sum_over(part.comm, sums);
  return table.topRows<3>().rowwise() / table.row(3).max(1);
}

/// A layer or a narrow box may keep its few cells across while all others shrink, and then both
/// runs have the same error in that direction. That matters unless those cells are thin.
bool shrinks_every_way(const Rung &coarse, const Rung &fine) {
  const Eigen::Array3Xd before = cell_extents(coarse.made.mesh.data());
  const Eigen::Array3Xd after = cell_extents(fine.made.mesh.data());
  return before.cols() != after.cols() ||
         (before > 1.06 * after || before <= 0.85 * before.colwise().maxCoeff().replicate<3, 1>())
             .all();
}

/// The mean distance along z of the faces on a box's curved surfaces from those. Collective.
double surface_offset(const MeshPart &part, const Layers &layers) {
  std::vector<double> sums(2);
  collectively(part.comm, [&] {
    for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
      const std::uint32_t other = part.other_side[side];
      if (!part.is_face(side) ||
          (other != side && part.cell_regions[side / 4] == part.cell_regions[other / 4]))
        continue;
      const Vec3 x = part.cell(side / 4).face_centre(side % 4);
      const auto [low, high] = layers.bounds(layers.find(part.cell(side / 4).centre()).first, x);
      // Small faces count as much as large ones, since they lie where the waves matter.
      const double weight =
          std::abs(part.cell(side / 4).area_vector(side % 4).normalized()[layers.up()]);
      sums[0] += weight * std::min(std::abs(x[layers.up()] - low), std::abs(x[layers.up()] - high));
      sums[1] += weight;
    }
  });
  sum_over(part.comm, sums);
  return sums[0] / sums[1];
}

} // namespace

Ladder::Ladder(const Planner &planner)
    : planner(planner), problem(planner.problem.data()), request(planner.request),
      dim(dimension_of(problem.setup)),
      has_loss(std::any_of(problem.setup.materials.begin(), problem.setup.materials.end(),
                           [](const MaterialRegion<3> &region) { return region.quality; })) {}

bool Ladder::is_scalable() const {
  return problem.follows_waves() && !request.elements_per_wavelength && !request.refinement;
}

bool Ladder::keeps_an_error() const {
  const Request::Kept &kept = request.kept;
  return problem.setup.time.step > 0 || (kept.attenuation_error && has_loss) ||
         ((kept.pml_refinement || kept.pml_reflection) && asks_for_pml(problem.setup.boundaries)) ||
         kept.profile_error ||
         (kept.precision && problem.setup.precision == Precision::single_precision);
}

bool Ladder::is_plain() const {
  const SimulationSetup<3> &setup = problem.setup;
  return is_scalable() && !has_loss && planner.paths->weakness < 2 &&
         Layers(*problem.box).is_flat && !asks_for_pml(setup.boundaries) &&
         planner.paths->slowing(planner.paths->frequency / 3) < 1.1 &&
         std::none_of(setup.materials.begin(), setup.materials.end(),
                      [](const MaterialRegion<3> &region) { return region.varies; }) &&
         std::none_of(setup.sources.begin(), setup.sources.end(), [](const Source<3> &source) {
           return source.is_part || source.is_plane_wave();
         });
}

bool Ladder::can_climb() const {
  return !keeps_an_error() && (is_scalable() || problem.mesh || Layers(*problem.box).is_flat);
}

Rung Ladder::first_guess(double aim) const {
  Rung guess = planner.guess(aim * request.tolerance);
  if (!has_loss)
    return guess;
  // The fit of Q improves in jumps, so two runs may share its error, which must therefore be small
  // from the start. A wave's decay is as far off as Q is.
  Resolution<3> &resolution = guess.resolution;
  if (!request.kept.attenuation_error)
    resolution.q_error =
        std::clamp(three_digits(request.tolerance / (2 * planner.decay)), 1e-4, resolution.q_error);
  // Q grows beyond the band, which changes the speeds within it. For the usual band that costs a
  // trace about 1.5% of its decay, and less with the square of the upper end.
  if (const double wider = std::sqrt(0.015 * planner.decay / (request.tolerance / 6));
      wider > 1 && problem.setup.attenuation.band == std::array<double, 2>{}) {
    resolution.q_band = band_of_q(problem.setup);
    resolution.q_band[1] = three_digits(std::min(wider, 10.0) * resolution.q_band[1]);
  }
  apply_resolution(resolution, problem.setup, guess.made.setup);
  return guess;
}

Rung Ladder::below(const Rung &guess) const {
  const auto in_double = [&](Resolution<3> resolution) {
    resolution.precision = Precision::double_precision;
    return planner.take(resolution);
  };
  if (!is_scalable()) {
    Resolution<3> lower = guess.resolution;
    if (request.kept.method || lower.method.degree() <= 2)
      return in_double(lower);
    lower.method = cheapest_element(lower.method.degree() - 1, dim);
    return in_double(completed(sharpened(lower, 1 / 1.4, request.kept), request.kept).resolution);
  }
  for (const double ratio : {pilot_ratio * pilot_ratio, pilot_ratio})
    try {
      return in_double(scaled(guess, 1 / ratio).resolution);
    } catch (const InputError &) { // very coarse cells may not fit the surfaces, or the ranks
      continue;
    }
  return in_double(guess.resolution);
}

Resolution<3> Ladder::sharpened(Resolution<3> resolution, double factor,
                                const Request::Kept &kept) const {
  const auto scale = [&](double &value, double power, double least, double most) {
    value = std::clamp(three_digits(value * std::pow(factor, power)), least, most);
  };
  if (!kept.pml_refinement && asks_for_pml(problem.setup.boundaries))
    scale(resolution.pml_refinement, 0.6, 0.25, 16);
  if (!kept.pml_reflection && resolution.pml_reflection > 0)
    scale(resolution.pml_reflection, -4, 1e-6, 0.1);
  if (!kept.material_samples && resolution.material_samples > 0)
    resolution.material_samples = static_cast<unsigned>(
        std::clamp(three_digits(resolution.material_samples * std::pow(factor, 1.5)), 100.0, 1e5));
  if (!kept.profile_error && problem.placement && resolution.profile_error > 0)
    scale(resolution.profile_error, -2, 1e-8, 0.1);
  if (!has_loss)
    return resolution;
  if (!kept.attenuation_error)
    scale(resolution.q_error, -4, 1e-4, 0.2);
  // A band that users give is a part of their material.
  if (problem.setup.attenuation.band == std::array<double, 2>{}) {
    const std::array<double, 2> own = band_of_q(problem.setup);
    std::array<double, 2> &band = resolution.q_band;
    band = band[1] > 0 ? band : own;
    scale(band[0], -2, own[1] / 2000, own[1] / 4);
    scale(band[1], 0.7, 0.85 * own[1], 20 * own[1]);
  }
  return resolution;
}

Rung Ladder::completed(const Resolution<3> &resolution, const Request::Kept &kept) const {
  Rung rung = planner.complete(resolution, kept);
  planner.require_room(rung);
  return rung;
}

bool Ladder::follows_surfaces_better(const Rung &coarse, const Rung &fine) const {
  const Layers layers = problem.layers(coarse.resolution);
  if (layers.is_flat || !planner.has_model())
    return true;
  const double before = surface_offset(coarse.made.mesh.data(), layers);
  // The phase that a reflection of the dominant wave loses.
  const double error = 4 * pi * before / planner.paths->dominant_length;
  return error < request.tolerance / 10 ||
         surface_offset(fine.made.mesh.data(), problem.layers(fine.resolution)) < before / 2.2;
}

Rung Ladder::scaled(const Rung &rung, const Resolution<3> &start, double ratio,
                    const Request::Kept &kept) const {
  // A lattice's sizes come in steps, so the same mesh may serve several refinements.
  for (unsigned n_tries = 0;; ++n_tries) {
    const double factor = ratio * std::pow(ratio > 1 ? 1.04 : 0.96, n_tries * (1 + n_tries / 6.0));
    Resolution<3> resolution = sharpened(start, std::clamp(factor, 0.9 * ratio, 1.1 * ratio), kept);
    resolution.refinement = std::clamp(three_digits(factor * start.refinement), 0.25, 64.0);
    Rung found = completed(resolution, kept);
    Rung same_method = rung;
    same_method.resolution.method = resolution.method;
    const double gained = planner.ratio(same_method, found);
    if (n_tries == 10 ||
        (ratio > 1 ? gained > std::max(0.92 * ratio, 0.95 * std::min(ratio, 1.25)) &&
                         found.fineness.bulk > std::sqrt(ratio) * rung.fineness.bulk &&
                         shrinks_every_way(rung, found) &&
                         (ratio < 1.2 || follows_surfaces_better(rung, found))
                   : gained < 1.15 * ratio))
      return found;
  }
}

Rung Ladder::scaled(const Rung &rung, double ratio) const {
  return scaled(rung, rung.resolution, ratio, request.kept);
}

std::optional<Rung> Ladder::next_allowed(const Rung &rung) const {
  Resolution<3> next = sharpened(rung.resolution, 1.4, request.kept);
  const unsigned degree = next.method.degree();
  if (!request.kept.method && degree < 4) {
    next.method = cheapest_element(degree + 1, dim);
  } else if (problem.mesh && !request.refinement) {
    next.refinement = std::ceil(1.3 * next.refinement);
    // The lower degree takes a fifth of the time, and on coarse cells still gains enough.
    if (!request.kept.method &&
        planner.error_in_space(rung, cheapest_element(3, dim),
                               next.refinement / rung.resolution.refinement) <
            planner.error_in_space(rung, next.method) / 3)
      next.method = cheapest_element(3, dim);
  } else {
    return std::nullopt;
  }
  return completed(next, request.kept);
}

Rung Ladder::finer_check(const Rung &rung, bool keeps_focus) const {
  Resolution<3> check = as_check(rung.resolution);
  check.focus = check.focus && keeps_focus;
  check.follow_jumps = planner.given.follow_jumps;
  check.profile_error = check.profile_error > 0 ? check.profile_error : planner.given.profile_error;
  if (std::any_of(problem.setup.materials.begin(), problem.setup.materials.end(),
                  [](const MaterialRegion<3> &region) { return region.varies; }))
    check.material_samples = std::max(check.material_samples, 400U);
  const unsigned degree = check.method.degree();
  check.method = cheapest_element(std::min(degree + 1, 4U), dim);
  // A higher degree leaves the faces where they are.
  if (problem.box && (degree >= 4 || !Layers(*problem.box).is_flat))
    return scaled(rung, check, degree > 4 ? 2 : 1.45, kept_by_checks());
  if (degree >= 4) {
    check.refinement = std::ceil((degree > 4 ? 2 : 1.4) * check.refinement);
    if (planner.has_model() && degree == 4 &&
        planner.error_in_space(rung, cheapest_element(3, dim),
                               check.refinement / rung.resolution.refinement) <
            planner.error_in_space(rung, rung.resolution.method) / 5)
      check.method = cheapest_element(3, dim);
  }
  return completed(sharpened(check, 1.5, kept_by_checks()), kept_by_checks());
}

Rung Ladder::coarser_check(const Rung &rung) const {
  Resolution<3> check = as_check(rung.resolution);
  if (problem.box)
    return scaled(rung, check, 0.7, kept_by_checks());
  if (check.method.degree() == 1)
    reject("no method is coarser than {}", check.method.name());
  check.method = cheapest_element(std::min(check.method.degree() - 1, 4U), dim);
  return completed(sharpened(check, 0.7, kept_by_checks()), kept_by_checks());
}

} // namespace tetwave::internal
