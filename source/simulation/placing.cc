#include <tetwave/simulation/placing.h>

#include "base/errors.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/setup/dimensions.h"
#include "simulation/setup/face_profile.h"
#include "simulation/setup/regions.h"
#include "space/heights.h"

namespace tetwave {

using namespace internal;

namespace {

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
  const std::vector<double> factors =
      load.profile ? (part.dim == 3 ? effective_profile
                                    : effective_edge_profile)(profile, face_rule, profile_error)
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
  return face_heights(mesh.data(), to_vec3s(with_dimension<3>(points)), greatest);
}

template <int dim>
std::vector<std::optional<double>>
ground_heights(const SimulationMesh<dim> &mesh, const std::vector<MaterialRegion<dim>> &materials,
               const std::vector<Coordinates<dim>> &points, bool greatest) {
  const Medium medium = medium_of_regions(mesh.data(), with_dimension<3>(materials));
  return cell_heights(mesh.data(), to_vec3s(with_dimension<3>(points)), greatest,
                      [&](std::size_t cell) { return !medium.is_fluid(cell); });
}

template <int dim>
std::vector<std::optional<double>>
sample_materials(const SimulationMesh<dim> &mesh, const std::vector<MaterialRegion<dim>> &materials,
                 const std::vector<Coordinates<dim>> &points,
                 const std::function<double(const Material<dim> &)> &property) {
  const RealMatrix means =
      mean_at_points(mesh.data(), with_dimension<3>(materials), to_vec3s(with_dimension<3>(points)),
                     1, [&](std::size_t, const Material<3> &material) {
                       return RealVector::Constant(1, property(with_dimension<dim>(material)));
                     });
  std::vector<std::optional<double>> values(points.size());
  for (Index k = 0; k < means.cols(); ++k)
    if (!std::isnan(means(0, k)))
      values[k] = means(0, k);
  return values;
}

template <int dim>
std::vector<Source<dim>> surface_sources(const SimulationMesh<dim> &mesh,
                                         const SimulationSetup<dim> &setup,
                                         const SurfaceLoad<dim> &load) {
  const SimulationSetup<3> in_space = with_dimension<3>(setup);
  SurfaceLoad<3> load_in_space{load.tags, load.wavelet, load.pressure,
                               with_dimension<3>(load.traction)};
  if (load.profile)
    load_in_space.profile = [&](const Coordinates<3> &x) {
      return load.profile(with_dimension<dim>(x));
    };
  const MeshPart &part = mesh.data();
  if (in_space.profile_error != 0 &&
      !(in_space.profile_error >= 1e-8 && in_space.profile_error <= 0.1))
    reject("Solver/Profile error must be 0, or from 1e-8 to 0.1, but is {}",
           in_space.profile_error);
  std::vector<int> tags;
  for (const std::string &name : load_in_space.tags)
    for (const int tag : part.face_tags.find(name))
      tags.push_back(tag);
  const Sides sides = part.sides_with(tags);
  const Medium medium = medium_of_regions(part, in_space.materials);
  const BoundaryMap boundary(part, in_space.boundaries, medium);
  // One rule serves all methods among which plan_simulation() chooses.
  const FaceRule rule = gauss_face_rule(2 * std::max(in_space.method.degree(), 4U) + 1, part.dim);
  std::vector<double> numbers;
  collectively(part.comm, [&] {
    for (const std::uint32_t side : sides) {
      const auto is_among = [&](const Sides &list) {
        return std::binary_search(list.begin(), list.end(), side);
      };
      const bool is_fluid = medium.n_components() == 1 || medium.is_fluid(side / 4);
      if (is_fluid && load_in_space.traction != Coordinates<3>{})
        reject("a fluid or an acoustic material takes a pressure, but no traction");
      if (is_among(boundary.pml) || is_among(boundary.absorbing) ||
          is_among(boundary.dirichlet) != is_fluid)
        reject("the faces with tag {} must be a free surface to be loaded; add them to "
               "Boundary/Free surface",
               part.face_tags.describe(part.tags_of_face(side / 4, side % 4)));
      add_face_points(part, medium, load_in_space, side, rule, in_space.profile_error, numbers);
    }
  });
  numbers = gather_all(part.comm, numbers);
  if (numbers.empty())
    reject("the load is zero on all of its faces");
  std::vector<Source<3>> sources;
  for (std::size_t i = 0; i < numbers.size(); i += numbers_of_a_source) {
    const auto three = [&](std::size_t k) { return to_coordinates(Vec3(&numbers[i + 3 * k])); };
    sources.push_back({three(0), three(1), {three(2)}, load_in_space.wavelet, 0, true});
  }
  return with_dimension<dim>(sources);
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
    return to_coordinates<dim>(from + share * (to_vec3(corners[k]) - from));
  };
  std::vector<Receiver<dim>> channels;
  for (std::size_t n = 0; n < static_cast<std::size_t>(count); ++n) {
    const double start = static_cast<double>(n) * spacing;
    Receiver<dim> channel{fmt::format("F{}", n + 1), at(start + gauge_length / 2), {at(start)}};
    for (auto k = piece_at(start); k < piece_at(start + gauge_length); ++k)
      channel.gauge.push_back(corners[k]);
    channel.gauge.push_back(at(start + gauge_length));
    channels.push_back(std::move(channel));
  }
  return channels;
}

template std::vector<std::optional<double>>
surface_heights<2>(const SimulationMesh<2> &, const std::vector<Coordinates<2>> &, bool);
template std::vector<std::optional<double>>
sample_materials<2>(const SimulationMesh<2> &, const std::vector<MaterialRegion<2>> &,
                    const std::vector<Coordinates<2>> &,
                    const std::function<double(const Material<2> &)> &);
template std::vector<Source<2>> surface_sources(const SimulationMesh<2> &,
                                                const SimulationSetup<2> &, const SurfaceLoad<2> &);
template std::vector<std::optional<double>>
ground_heights<2>(const SimulationMesh<2> &, const std::vector<MaterialRegion<2>> &,
                  const std::vector<Coordinates<2>> &, bool);
template std::vector<Receiver<2>> fibre_channels<2>(const std::vector<Coordinates<2>> &, double,
                                                    double);

template std::vector<std::optional<double>>
surface_heights<3>(const SimulationMesh<3> &, const std::vector<Coordinates<3>> &, bool);
template std::vector<std::optional<double>>
sample_materials<3>(const SimulationMesh<3> &, const std::vector<MaterialRegion<3>> &,
                    const std::vector<Coordinates<3>> &,
                    const std::function<double(const Material<3> &)> &);
template std::vector<Source<3>> surface_sources(const SimulationMesh<3> &,
                                                const SimulationSetup<3> &, const SurfaceLoad<3> &);
template std::vector<std::optional<double>>
ground_heights<3>(const SimulationMesh<3> &, const std::vector<MaterialRegion<3>> &,
                  const std::vector<Coordinates<3>> &, bool);
template std::vector<Receiver<3>> fibre_channels<3>(const std::vector<Coordinates<3>> &, double,
                                                    double);

} // namespace tetwave
