#include "base/errors.h"
#include "mesh/box_tree.h"
#include "simulation/checks/checks.h"
#include "simulation/setup/survey.h"
#include "space/locate.h"
#include "space/point_fits.h"
#include "waves/loads/point_sources.h"
#include "waves/probes/receivers.h"

#include <set>

namespace tetwave::internal {

namespace {

/// What is at a point.
struct Surroundings {
  bool on_dirichlet_face;
  bool on_absorbing_face;
  bool in_sponge;
  double cell_size;
  bool in_fluid;
};

std::vector<Surroundings> surroundings(const Equation &equation, const std::vector<Vec3> &points) {
  const Model &model = *equation.model;
  const auto &sponge_depth = equation.damping.sponge_depth;
  auto locations = locate(model.part, points, [](std::size_t) { return "A point"; });
  const std::vector<bool> in_fluid =
      choose_fluid_or_solid(model.medium, model.part.comm, locations);
  std::vector<double> numbers(4 * points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    for (const Location &at : locations[k]) {
      const auto is_on = [&](const Sides &sides) {
        for (unsigned face = 0; face < 4; ++face)
          if (at.point[vertex_opposite(face)] < 1e-4 &&
              std::binary_search(sides.begin(), sides.end(), 4 * at.cell + face))
            return 1.0;
        return 0.0;
      };
      Eigen::Map<Eigen::Vector4d> own(&numbers[4 * k]);
      own = own.cwiseMax(Eigen::Vector4d(
          is_on(model.dirichlet_sides), equation.walls.empty() ? is_on(equation.absorbing) : 0,
          sponge_depth ? sponge_depth(at.cell, at.point) : 0,
          side_of(model.part.cell(at.cell).volume(), model.part.dim)));
    }
  max_over(model.part.comm, numbers);
  std::vector<Surroundings> found;
  for (std::size_t i = 0; i < numbers.size(); i += 4)
    found.push_back({numbers[i] > 0, numbers[i + 1] > 0, numbers[i + 2] > 0.01, numbers[i + 3],
                     in_fluid[i / 4]});
  return found;
}

} // namespace

Warnings check_places(const Equation &equation, const std::vector<Source<3>> &all_sources,
                      const std::vector<Receiver<3>> &receivers,
                      const std::vector<Quantity> &quantities) {
  std::vector<Source<3>> points_alone;
  const bool has_others = has_plane_wave(all_sources);
  for (std::size_t k = 0; k < all_sources.size() && has_others; ++k)
    if (!all_sources[k].is_plane_wave())
      points_alone.emplace_back(all_sources[k]).name = describe_source(all_sources, k);
  const std::vector<Source<3>> &sources = has_others ? points_alone : all_sources;
  std::vector<Vec3> points(sources.size() + receivers.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    points[k] =
        to_vec3(k < sources.size() ? sources[k].position : receivers[k - sources.size()].position);
  const std::vector<Surroundings> found = surroundings(equation, points);
  const Model &model = *equation.model;
  const BoxTree source_tree(sources.size(), [&](std::size_t k) { return BoxTree::Box(points[k]); });

  std::set<std::pair<std::string, std::string>> warned_parts;
  Warnings warnings;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const bool is_source = k < sources.size();
    const auto warn = [&](const std::string &kind, const std::string &rest) {
      // One point speaks for all those of a fault or a surface.
      if (is_source && sources[k].is_part && !sources[k].name.empty() &&
          !warned_parts.emplace(sources[k].name, kind).second)
        return;
      warnings.push_back(
          {(is_source ? "source-" : "receiver-") + kind,
           fmt::format("{} at ({}) {}",
                       is_source ? describe_source(sources, k)
                                 : describe_receiver(receivers, k - sources.size()),
                       fmt::join(first_coordinates(points[k], model.part.dim), ", "), rest)});
    };
    // The surface of a fluid has no pressure, but moves.
    const bool is_moved =
        is_source
            ? (found[k].in_fluid ? !to_vec3(sources[k].force).isZero(0) : has_moment(sources[k]))
            : (found[k].in_fluid || model.n_components == 1) &&
                  std::any_of(quantities.begin(), quantities.end(), [&](Quantity quantity) {
                    return quantity != Quantity::pressure &&
                           (found[k].in_fluid || quantity != Quantity::field);
                  });
    if (found[k].on_dirichlet_face && !is_moved)
      warn("on-fixed-boundary",
           fmt::format("lies on a {}, where the field is held at zero, so it {} nothing. Move it "
                       "into the volume.",
                       model.n_components == 1 || found[k].in_fluid
                           ? "free surface or Dirichlet face"
                           : "Dirichlet face",
                       is_source ? "radiates" : "records"));
    if (found[k].in_sponge)
      warn("in-sponge", "lies in the sponge layer, which damps its waves. Move it, enlarge the "
                        "mesh, or reduce Boundary/Sponge width.");
    else if (is_source && found[k].on_absorbing_face)
      warn("on-absorbing-boundary",
           "lies on an absorbing face, which takes up much of it and is not a free surface. Move "
           "it, or give that face another condition.");
    if (is_source || !receivers[k - sources.size()].aperture.empty())
      continue;
    const Vec3 reach = Vec3::Constant(0.1 * found[k].cell_size);
    if (const auto near = source_tree.meeting({points[k] - reach, points[k] + reach});
        !near.empty() && !sources[near[0]].is_part)
      warn("at-source", fmt::format("lies at {}, where the true field is infinite, so its "
                                    "trace depends on the mesh. Move it a cell or more away.",
                                    describe_source(sources, near[0])));
    if (const auto near = source_tree.meeting({points[k] - 20 * reach, points[k] + 20 * reach});
        std::any_of(near.begin(), near.end(), [&](std::size_t source) {
          return sources[source].is_part && found[source].on_dirichlet_face &&
                 (found[source].in_fluid || model.n_components == 1);
        }))
      warn("at-source",
           "lies within a cell of a loaded face of a fluid, where the field is not the "
           "true one while the load acts. Move it two cells away, or use only its later times.");
  }
  return warnings;
}

Warnings check_fits(const MeshPart &part, const SimulationSetup<3> &setup) {
  if (!setup.fit_points || part.dim == 2 || setup.sources.empty() ||
      setup.sources.size() > PointFits::max_points)
    return {};
  const PointSet sources(point_positions(setup.sources));
  const std::vector<Vec3> receivers = positions_of(setup.receivers);
  const std::vector<double> sizes = sizes_at(part, receivers);
  Warnings warnings;
  for (std::size_t k = 0; k < receivers.size(); ++k)
    if (setup.receivers[k].aperture.empty() && sources.distance(receivers[k]) < 3 * sizes[k])
      warnings.push_back(
          {"overlapping-fits",
           fmt::format("{} is within about a cell of a source, which Solver/Fit points spreads "
                       "that far. That blurs "
                       "its traces. Refine the mesh there, or set that key to false.",
                       describe_receiver(setup.receivers, k))});
  return warnings;
}

} // namespace tetwave::internal
