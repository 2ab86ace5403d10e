#include <tetwave/simulation/placing.h>

#include "base/errors.h"
#include "mesh/box_tree.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/media/regions.h"
#include "simulation/sources/face_profile.h"
#include "space/locate.h"

namespace tetwave {

using namespace internal;

namespace {

/// The z at which a vertical line meets a face, if it does.
std::optional<double> height_on(const CellMap &shape, unsigned face, const Vec3 &line) {
  const auto &[a, b, c] = face_vertices[face];
  Barycentric point = face_middle(face, 3);
  for (unsigned k = 0; k < (shape.is_curved() ? 12 : 1); ++k) { // Newton's method
    Eigen::Matrix<double, 3, 4> slopes;
    slopes << Vec3::Zero(), shape.jacobian(point);
    Eigen::Matrix2d along;
    along << (slopes.col(b) - slopes.col(a)).head<2>(), (slopes.col(c) - slopes.col(a)).head<2>();
    if (std::abs(along.determinant()) < 1e-7 * along.squaredNorm())
      return std::nullopt;
    const Eigen::Vector2d change = along.inverse() * (line - shape.point(point)).head<2>();
    point[a] -= change.sum();
    point[b] += change[0];
    point[c] += change[1];
  }
  const Vec3 found = shape.point(point);
  const bool is_met = *std::min_element(point.begin(), point.end()) > -1e-7 &&
                      (found - line).head<2>().norm() < 1e-6 * shape.straight.longest_edge();
  return is_met ? std::optional(found[2]) : std::nullopt;
}

/// Position, force and the first row of the moment.
constexpr std::size_t numbers_of_a_source = 9;

void add_face_points(const MeshPart &part, const Medium &medium, const SurfaceLoad<3> &load,
                     std::uint32_t side, const FaceRule &face_rule, double profile_error,
                     std::vector<double> &numbers) {
  const CellMap shape = part.map(side / 4);
  const CellRule rule = on_face(side % 4, face_rule);
  const auto profile = [&](const std::array<double, 3> &point) {
    return load.profile(to_coordinates(shape.point(on_face(side % 4, point))));
  };
  const std::vector<double> factors = load.profile
                                          ? effective_profile(profile, face_rule, profile_error)
                                          : std::vector<double>(rule.points.size(), 1);
  for (std::size_t q = 0; q < rule.points.size(); ++q) {
    const Vec3 x = shape.point(rule.points[q]);
    const Vec3 area = rule.weights[q] * shape.area_vector(side % 4, rule.points[q]);
    const Vec3 force = factors[q] * (area.norm() * to_vec3(load.traction) - load.pressure * area);
    if (!force.allFinite())
      reject("the load is not finite at ({:g})", fmt::join(to_coordinates(x), ", "));
    if (force.isZero(0))
      continue;
    Eigen::Matrix3d columns = Mat3::Zero();
    columns.col(0) = x;
    if (medium.n_components() == 1) // a force there is a dipole of pressure
      columns.col(2) = medium.at(side / 4, rule.points[q]).stiffness(0, 0, 0, 0) * force;
    else
      columns.col(1) = force;
    numbers.insert(numbers.end(), columns.data(), columns.data() + numbers_of_a_source);
  }
}

} // namespace

template <int dim>
std::vector<std::optional<double>> surface_heights(const SimulationMesh<dim> &mesh,
                                                   const std::vector<Coordinates<dim>> &points,
                                                   bool greatest) {
  const MeshPart &part = mesh.data();
  const double sign = greatest ? 1 : -1;
  constexpr double none = -1e300;
  const BoxTree tree(points.size(), [&](std::size_t k) {
    const Vec3 x(points[k][0], points[k][1], 0);
    return BoxTree::Box(x.allFinite() ? x : Vec3::UnitZ());
  });
  std::vector<double> best(points.size(), none);
  for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
    if (part.other_side[side] != side && !part.periodic[2])
      continue;
    const CellMap shape = part.map(side / 4);
    BoxTree::Box box;
    for (const unsigned corner : face_vertices[side % 4])
      box.extend(shape.straight.vertices[corner].cwiseProduct(Vec3(1, 1, 0)));
    const Vec3 margin = (shape.greatest_offset() + 1e-6 * box.diagonal().norm()) * Vec3(1, 1, 0);
    for (const std::size_t k : tree.meeting({box.min() - margin, box.max() + margin}))
      if (const std::optional<double> z = height_on(shape, side % 4, to_vec3(points[k])))
        best[k] = std::max(best[k], sign * *z);
  }
  max_over(part.comm, best);
  std::vector<std::optional<double>> heights(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    if (best[k] > none)
      heights[k] = std::clamp(sign * best[k], part.bends.empty() ? part.lower[2] : none,
                              part.bends.empty() ? part.upper[2] : -none);
  return heights;
}

template <int dim>
std::vector<std::optional<double>>
sample_materials(const SimulationMesh<dim> &mesh, const std::vector<MaterialRegion<dim>> &materials,
                 const std::vector<Coordinates<dim>> &points,
                 const std::function<double(const Material<dim> &)> &property) {
  const MeshPart &part = mesh.data();
  const std::vector<MaterialRegion<3>> regions = materials_by_region(part.cell_tags, materials);
  std::vector<Vec3> places(points.size());
  std::transform(points.begin(), points.end(), places.begin(),
                 [](const Coordinates<3> &x) { return to_vec3(x); });
  const auto locations = locate(part, places, {});
  std::vector<double> sums(2 * points.size());
  collectively(part.comm, [&] {
    for (std::size_t k = 0; k < points.size(); ++k)
      for (const Location &at : locations[k]) {
        const Vec3 inside = places[k] + 1e-9 * (part.cell(at.cell).centre() - places[k]);
        sums[2 * k] += property(regions[part.cell_regions[at.cell]].at(to_coordinates(inside)));
        ++sums[2 * k + 1];
      }
  });
  sum_over(part.comm, sums);
  std::vector<std::optional<double>> values(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    if (sums[2 * k + 1] > 0)
      values[k] = sums[2 * k] / sums[2 * k + 1];
  return values;
}

template <int dim>
std::vector<Source<dim>> surface_sources(const SimulationMesh<dim> &mesh,
                                         const SimulationSetup<dim> &setup,
                                         const SurfaceLoad<dim> &load) {
  const MeshPart &part = mesh.data();
  if (setup.profile_error != 0 && !(setup.profile_error >= 1e-8 && setup.profile_error <= 0.1))
    reject("Solver/Profile error must be 0, or from 1e-8 to 0.1, but is {}", setup.profile_error);
  std::vector<int> tags;
  for (const std::string &name : load.tags)
    for (const int tag : part.face_tags.find(name))
      tags.push_back(tag);
  const Sides sides = part.sides_with(tags);
  const Medium medium = medium_of_regions(part, setup.materials);
  const BoundaryMap boundary(part, setup.boundaries, medium);
  // One rule serves all methods among which plan_simulation() chooses.
  const FaceRule rule = gauss_face_rule(2 * std::max(setup.method.degree(), 4U) + 1);
  std::vector<double> numbers;
  collectively(part.comm, [&] {
    for (const std::uint32_t side : sides) {
      const auto is_among = [&](const Sides &list) {
        return std::binary_search(list.begin(), list.end(), side);
      };
      const bool is_fluid = medium.n_components() == 1 || medium.is_fluid(side / 4);
      if (is_fluid && load.traction != Coordinates<3>{})
        reject("a fluid or an acoustic material takes a pressure, but no traction");
      if (is_among(boundary.pml) || is_among(boundary.absorbing) ||
          is_among(boundary.dirichlet) != is_fluid)
        reject("the faces with tag {} must be a free surface to be loaded; add them to "
               "Boundary/Free surface",
               part.face_tags.describe(part.tags_of_face(side / 4, side % 4)));
      add_face_points(part, medium, load, side, rule, setup.profile_error, numbers);
    }
  });
  numbers = gather_all(part.comm, numbers);
  if (numbers.empty())
    reject("the load is zero on all of its faces");
  std::vector<Source<3>> sources;
  for (std::size_t i = 0; i < numbers.size(); i += numbers_of_a_source) {
    const auto three = [&](std::size_t k) { return to_coordinates(Vec3(&numbers[i + 3 * k])); };
    sources.push_back({three(0), three(1), {three(2)}, load.wavelet, 0, true});
  }
  return sources;
}

template <int dim>
std::vector<Receiver<dim>> fibre_channels(const std::vector<Coordinates<dim>> &corners,
                                          double gauge_length, double spacing) {
  require_positive("the gauge length", gauge_length);
  require_positive("the spacing of channels", spacing);
  std::vector<double> ways{0};
  for (std::size_t k = 1; k < corners.size(); ++k) {
    ways.push_back(ways.back() + (to_vec3(corners[k]) - to_vec3(corners[k - 1])).norm());
    if (!(ways[k] > ways[k - 1]) || !std::isfinite(ways[k]))
      reject("corner {} of the fibre is not finite, or repeats the one before", k + 1);
  }
  const double count = std::floor((ways.back() - gauge_length) / spacing + 1e-9) + 1;
  if (count < 1)
    reject("the fibre is {:g} long, which is less than the gauge length", ways.back());
  if (count > max_receivers)
    reject("the fibre has {:g} channels, more than the limit of {}", count, max_receivers);
  const auto piece_at = [&](double way) {
    return std::upper_bound(ways.begin() + 1, ways.end() - 1, way) - ways.begin();
  };
  const auto at = [&](double way) {
    const auto k = piece_at(way);
    const double share = std::min((way - ways[k - 1]) / (ways[k] - ways[k - 1]), 1.0);
    const Vec3 from = to_vec3(corners[k - 1]);
    return to_coordinates(from + share * (to_vec3(corners[k]) - from));
  };
  std::vector<Receiver<3>> channels;
  for (std::size_t n = 0; n < static_cast<std::size_t>(count); ++n) {
    const double start = static_cast<double>(n) * spacing;
    Receiver<3> channel{fmt::format("F{}", n + 1), at(start + gauge_length / 2), {at(start)}};
    for (auto k = piece_at(start); k < piece_at(start + gauge_length); ++k)
      channel.gauge.push_back(corners[k]);
    channel.gauge.push_back(at(start + gauge_length));
    channels.push_back(std::move(channel));
  }
  return channels;
}

template std::vector<std::optional<double>>
surface_heights<3>(const SimulationMesh<3> &, const std::vector<Coordinates<3>> &, bool);
template std::vector<std::optional<double>>
sample_materials<3>(const SimulationMesh<3> &, const std::vector<MaterialRegion<3>> &,
                    const std::vector<Coordinates<3>> &,
                    const std::function<double(const Material<3> &)> &);
template std::vector<Source<3>> surface_sources(const SimulationMesh<3> &,
                                                const SimulationSetup<3> &, const SurfaceLoad<3> &);
template std::vector<Receiver<3>> fibre_channels<3>(const std::vector<Coordinates<3>> &, double,
                                                    double);

} // namespace tetwave
