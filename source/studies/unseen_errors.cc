#include "studies/unseen_errors.h"

#include "base/bytes.h"
#include "base/text.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/setup/regions.h"

namespace tetwave::internal {

namespace {

/// A straight face that waves meet on their way to a receiver.
struct Facet {
  std::array<double, 3> vertices; ///< their global numbers
  /// The regions on its two sides, which name its surface.
  std::array<double, 2> regions;
  std::array<double, 3> area;
  std::array<double, 3> centre;
  /// The mean of its squared edges.
  double square;
  /// The relative error of a wave for each unit of length by which the face is out of place.
  double sensitivity;
};

/// The facets of all ranks.
std::vector<Facet> facets_of(const MeshPart &part, const SimulationSetup<3> &setup) {
  const Medium medium = medium_of_regions(part, setup.materials);
  const BoundaryMap map(part, setup.boundaries, medium);
  const Survey survey(setup);
  const double omega = 2 * pi * dominant_share * survey.frequency;
  std::vector<double> numbers;
  collectively(part.comm, [&] {
    for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
      const std::uint32_t cell = side / 4;
      const std::uint32_t beyond = part.other_side[side] / 4;
      const bool is_boundary = part.other_side[side] == side;
      if (!part.is_face(side) || part.is_curved(cell) ||
          (is_boundary ? std::binary_search(map.absorbing.begin(), map.absorbing.end(), side) ||
                             std::binary_search(map.pml.begin(), map.pml.end(), side)
                       : part.cell_regions[cell] >= part.cell_regions[beyond]))
        continue;
      const Simplex shape = part.cell(cell);
      const Vec3 centre = shape.face_centre(side % 4);
      const Material<3> own = medium.at(cell);
      const Material<3> other = medium.at(beyond);
      const auto [slow, fast] = rough_speeds(own);
      if (survey.way_over(centre) > std::max(fast, rough_speeds(other).second) * survey.duration)
        continue;
      // A reflection goes the way twice. An interface counts as far as its two sides differ.
      const double other_slow = rough_speeds(other).first;
      const double contrast =
          is_boundary
              ? 1
              : std::min(1.5 * std::max(std::abs(std::log(slow / other_slow)),
                                        std::abs(std::log(own.inertia() / other.inertia())) / 2),
                         1.0);
      Facet facet{{},
                  {1.0 * part.cell_regions[cell], is_boundary ? -1.0 : part.cell_regions[beyond]},
                  to_coordinates(shape.area_vector(side % 4)),
                  to_coordinates(centre),
                  0,
                  2 * omega / std::min(slow, other_slow) * contrast};
      const std::array<unsigned, 3> &corners = face_vertices[side % 4];
      for (unsigned k = 0; k < part.dim; ++k) {
        facet.vertices[k] = part.global_vertices[part.cells[cell][corners[k]]];
        facet.square += (shape.vertices[corners[k]] - shape.vertices[corners[(k + 1) % part.dim]])
                            .squaredNorm() /
                        part.dim;
      }
      const std::vector<double> own_numbers = from_bytes<double>(bytes_of(std::array{facet}));
      numbers.insert(numbers.end(), own_numbers.begin(), own_numbers.end());
    }
  });
  return from_bytes<Facet>(bytes_of(gather_all(part.comm, numbers)));
}

struct FacetError {
  double misfit = 0;
  /// Between the faces and the smooth surface through their corners.
  double offset = 0;
  Vec3 place = Vec3::Zero();
};

/// Neighbours that meet at a small angle are taken to stand for a smooth surface. A face then lies
/// inside it by its squared edge times an eighth of the mean curvature.
FacetError worst_facet_error(const std::vector<Facet> &facets, unsigned dim) {
  std::map<std::array<double, 4>, std::size_t> by_edge;
  std::vector<double> curvatures(facets.size());
  std::map<std::array<double, 2>, unsigned> n_kinks;
  for (std::size_t k = 0; k < facets.size(); ++k)
    for (unsigned edge = 0; edge < dim; ++edge) {
      const Facet &own = facets[k];
      const auto [low, high] =
          std::minmax(own.vertices[edge], own.vertices[(edge + dim - 2) % dim]);
      const auto [entry, is_new] =
          by_edge.try_emplace({low, high, own.regions[0], own.regions[1]}, k);
      const Facet &other = facets[entry->second];
      const Vec3 turn = to_vec3(own.area).normalized() - to_vec3(other.area).normalized();
      constexpr double sharpest = 0.85; // about 50 degrees
      if (is_new || turn.norm() < 1e-4 || turn.norm() > sharpest)
        continue;
      const Vec3 way = to_vec3(own.centre) - to_vec3(other.centre);
      ++n_kinks[own.regions];
      for (const std::size_t each : {k, entry->second})
        curvatures[each] += turn.dot(way) / way.squaredNorm() / dim;
    }

  std::map<std::array<double, 2>, std::array<double, 3>> sums; // area, and with offset and error
  std::map<std::array<double, 2>, std::pair<double, std::size_t>> worst;
  std::map<std::array<double, 2>, unsigned> n_bent;
  for (std::size_t k = 0; k < facets.size(); ++k) {
    if (curvatures[k] == 0)
      continue;
    const Facet &own = facets[k];
    const double offset = own.square * std::abs(curvatures[k]) / 8;
    const double area = to_vec3(own.area).norm();
    Eigen::Map<Vec3>(sums[own.regions].data()) += area * Vec3(1, offset, offset * own.sensitivity);
    worst[own.regions] = std::max(worst[own.regions], {offset, k});
    ++n_bent[own.regions];
  }
  FacetError found;
  for (const auto &[regions, sum] : sums)
    // Where planes meet along a true edge, each face has a single kink, and there are few.
    if (n_kinks[regions] >= 8 && 2 * n_kinks[regions] > n_bent[regions] &&
        sum[2] / sum[0] > found.misfit)
      found = {sum[2] / sum[0], sum[1] / sum[0], to_vec3(facets[worst[regions].second].centre)};
  return found;
}

} // namespace

Warnings unseen_errors(const Planner &planner, double misfit) {
  Warnings warnings;
  if (!planner.has_model())
    return warnings;
  const CaseData &problem = planner.problem.data();
  if (planner.paths->hears_absorbing_face)
    warnings.push_back(
        {"absorbing-reflection",
         "A wave can come back from an absorbing face to a receiver by End time. Such "
         "faces reflect some percent of an oblique wave on any mesh, which the misfit "
         "does not include. Move them away, or take a pml."});
  if (planner.paths->hears_sponge && problem.setup.boundaries.sponge_attenuation > misfit / 10)
    warnings.push_back(
        {"absorbing-reflection",
         "A wave can come back from a sponge to a receiver by End time. A sponge "
         "reflects a percent or so on any mesh, and more of long waves, which the misfit "
         "does not include. Move it away, or take a pml."});
  if (!problem.mesh || problem.setup.receivers.empty())
    return warnings;
  if (const FacetError error = worst_facet_error(facets_of(problem.mesh->data(), problem.setup),
                                                 dimension_of(problem.setup));
      error.misfit > misfit / 2)
    warnings.push_back(
        {"flat-faces",
         fmt::format(
             "The mesh's flat faces seem to stand for a curved surface, as near ({:.4g}), and lie "
             "about {:.2g} off it. Waves that meet it may be off by roughly {}. No refinement "
             "of this mesh shows that, so the misfit does not include it. Make a mesh of "
             "second order and set Mesh/Curved, or make it finer there.",
             fmt::join(to_coordinates(error.place), ", "), error.offset,
             describe_share(std::min(error.misfit, 1.0)))});
  return warnings;
}

} // namespace tetwave::internal
