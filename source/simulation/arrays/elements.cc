#include <tetwave/simulation/arrays.h>

#include "base/errors.h"
#include "mesh/point_set.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/setup/dimensions.h"
#include "simulation/setup/regions.h"
#include "space/locate.h"

namespace tetwave {

using namespace internal;

namespace {

/// Corners in the barycentric coordinates of a face; for an edge, its two ends.
using FacePolygon = std::vector<Vec3>;

/// The part of it where a linear function, given at the face's vertices, is not negative.
FacePolygon clipped_polygon(const FacePolygon &polygon, const Vec3 &values) {
  FacePolygon kept;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Vec3 &next = polygon[(k + 1) % polygon.size()];
    const double here = values.dot(polygon[k]);
    const double there = values.dot(next);
    if (here >= 0)
      kept.push_back(polygon[k]);
    if ((here >= 0) != (there >= 0) && (polygon.size() > 2 || k == 0))
      kept.emplace_back(polygon[k] + here / (here - there) * (next - polygon[k]));
  }
  return kept;
}

/// The tagged faces that look the way of the one at the centre of an array.
class ArrayFaces {
public:
  ArrayFaces(const MeshPart &part, const TransducerArray<3> &array)
      : part(part), centre(to_vec3(array.centre)) {
    std::vector<int> tags;
    for (const std::string &name : array.tags)
      for (const int tag : part.face_tags.find(name))
        tags.push_back(tag);
    sides = part.sides_with(tags);
    // The nearest face gives a first normal, and the mean around the centre a better one.
    std::vector<double> nearest{-1e300};
    for (const std::uint32_t side : sides)
      nearest[0] =
          std::max(nearest[0], -(part.cell(side / 4).face_centre(side % 4) - centre).norm());
    max_over(part.comm, nearest);
    std::vector<double> sums(3);
    for (const std::uint32_t side : sides)
      if (const Simplex cell = part.cell(side / 4);
          (cell.face_centre(side % 4) - centre).norm() <= -(1 + 1e-9) * nearest[0])
        Eigen::Map<Vec3>(sums.data()) += cell.area_vector(side % 4);
    sum_over(part.comm, sums);
    set_frame(Vec3(sums.data()), to_vec3(array.axis));
    std::fill(sums.begin(), sums.end(), 0);
    const auto around =
        rules_on({Rectangle{Eigen::Vector2d::Zero(), Eigen::Vector2d::Constant(array.width[0])}});
    for (const AperturePoint<3> &point : around[0])
      Eigen::Map<Vec3>(sums.data()) -= to_vec3(point.area);
    if (Vec3(sums.data()).isZero(0))
      reject("its centre ({:g}) is not on those faces",
             fmt::join(first_coordinates(centre, part.dim), ", "));
    set_frame(Vec3(sums.data()), to_vec3(array.axis));
  }

  /// Its middle and its sides, along the axis and across it.
  using Rectangle = std::array<Eigen::Vector2d, 2>;

  /// For the parts of the faces under each rectangle. Collective.
  std::vector<std::vector<AperturePoint<3>>>
  rules_on(const std::vector<Rectangle> &rectangles) const {
    std::vector<double> numbers;
    for (const std::uint32_t side : sides) {
      const Simplex cell = part.cell(side / 4);
      if (cell.area_vector(side % 4).normalized().dot(frame.col(2)) < 0.2)
        continue;
      Mat3 corners;
      for (Index k = 0; k < 3; ++k)
        corners.col(k) = frame.transpose() * (cell.vertices[face_vertices[side % 4][k]] - centre);
      for (std::size_t index = 0; index < rectangles.size(); ++index) {
        const auto &[middle, extent] = rectangles[index];
        FacePolygon polygon{Vec3::UnitX(), Vec3::UnitY()};
        if (part.dim == 3)
          polygon.emplace_back(Vec3::UnitZ());
        for (Index d = 0; d + 1 < part.dim; ++d)
          for (const double sign : {-1, 1})
            polygon = clipped_polygon(
                polygon, extent[d] / 2 + sign * (corners.row(d).transpose().array() - middle[d]));
        add_points(side, polygon, index, numbers);
      }
    }
    numbers = gather_all(part.comm, numbers);
    std::vector<std::vector<AperturePoint<3>>> rules(rectangles.size());
    for (std::size_t k = 0; k < numbers.size(); k += 7)
      rules[static_cast<std::size_t>(numbers[k])].push_back(
          {to_coordinates(Vec3(&numbers[k + 1])), to_coordinates(Vec3(&numbers[k + 4]))});
    return rules;
  }

  /// By columns: the axis, the way across it, and the outward normal.
  Mat3 frame;

private:
  void set_frame(const Vec3 &outward, const Vec3 &axis) {
    const Vec3 normal = outward.normalized();
    const Vec3 along = axis - axis.dot(normal) * normal;
    if (!(along.norm() > 0.1 * axis.norm()))
      reject("its Axis must run along the faces, whose normal is ({:.3g})",
             fmt::join(first_coordinates(normal, part.dim), ", "));
    frame << along.normalized(), normal.cross(along).normalized(), normal;
    Index greatest = 0;
    frame.col(1).cwiseAbs().maxCoeff(&greatest);
    frame.col(1) *= frame(greatest, 1) < 0 ? -1 : 1;
  }

  void add_points(std::uint32_t side, const FacePolygon &polygon, std::size_t index,
                  std::vector<double> &numbers) const {
    for (std::size_t last = part.dim - 1; last < polygon.size(); ++last) {
      Mat3 piece;
      piece << polygon[0], polygon[last + 2 - part.dim],
          part.dim == 3 ? polygon[last] : Vec3::UnitZ();
      const double share = std::abs(piece.determinant());
      for (std::size_t q = 0; q < rule.points.size() && share > 1e-14; ++q) {
        const Barycentric point =
            on_face(side % 4, to_coordinates(piece * Vec3(rule.points[q].data())));
        const Vec3 x = part.map(side / 4).point(point);
        const Vec3 area =
            -share * rule.weights[q] * part.map(side / 4).area_vector(side % 4, point);
        numbers.insert(numbers.end(),
                       {static_cast<double>(index), x[0], x[1], x[2], area[0], area[1], area[2]});
      }
    }
  }

  const MeshPart &part;
  const Vec3 centre;
  /// One rule serves all methods among which plan_simulation() chooses.
  const FaceRule rule = gauss_face_rule(part.dim == 3 ? 7 : 9, part.dim);
  Sides sides;
};

void require_array(const TransducerArray<3> &array) {
  if (const double count = 1.0 * array.counts[0] * array.counts[1];
      count < 1 || count > TransducerArray<3>::max_elements)
    reject("an array has from 1 to {} elements, but this has {}", TransducerArray<3>::max_elements,
           count);
  for (unsigned d = 0; d < 2; ++d) {
    require_positive("the Width of its elements", array.width[d]);
    if (array.counts[d] > 1 &&
        !(array.width[d] <= (1 + 1e-9) * array.pitch[d] && std::isfinite(array.pitch[d])))
      reject("its elements overlap: their Width of {:g} is more than the Pitch of {:g}",
             array.width[d], array.pitch[d]);
  }
  if (!to_vec3(array.centre).allFinite())
    reject("its centre must be finite");
}

std::vector<Receiver<3>> elements_in_space(const MeshPart &part, const TransducerArray<3> &array) {
  require_array(array);
  const ArrayFaces faces(part, array);
  const Eigen::Vector2d width(array.width.data());
  std::vector<ArrayFaces::Rectangle> rectangles;
  for (unsigned j = 0; j < array.counts[1]; ++j)
    for (unsigned i = 0; i < array.counts[0]; ++i) {
      const Eigen::Vector2d middle((i - (array.counts[0] - 1) / 2.0) * array.pitch[0],
                                   (j - (array.counts[1] - 1) / 2.0) * array.pitch[1]);
      rectangles.insert(rectangles.end(), {{middle, width}, {middle, 1e-4 * width}});
    }
  const auto rules = faces.rules_on(rectangles);
  std::vector<Receiver<3>> elements;
  for (std::size_t k = 0; k < rules.size(); k += 2) {
    Receiver<3> &element =
        elements.emplace_back(Receiver<3>{fmt::format("E{}", k / 2 + 1), {}, {}, rules[k]});
    if (rules[k + 1].empty())
      reject("the centre of element {} is not on those faces", k / 2 + 1);
    double covered = 0;
    for (const AperturePoint<3> &point : rules[k])
      covered -= to_vec3(point.area).dot(faces.frame.col(2)) / width.prod();
    if (covered > 1.2)
      reject("those faces lie in several sheets under element {}; give the tag of one", k / 2 + 1);
    // The exact centre, at the height of the faces there.
    const Vec3 centre = to_vec3(array.centre);
    const double height = faces.frame.col(2).dot(to_vec3(rules[k + 1][0].position) - centre);
    const Vec3 exact =
        centre + faces.frame * Vec3(rectangles[k][0][0], rectangles[k][0][1], height);
    const bool is_level =
        std::all_of(rules[k + 1].begin(), rules[k + 1].end(), [&](const AperturePoint<3> &point) {
          return to_vec3(point.area).normalized().dot(faces.frame.col(2)) < 1e-12 - 1;
        });
    element.position =
        is_level && covered > 1 - 1e-9 ? to_coordinates(exact) : rules[k + 1][0].position;
  }
  return elements;
}

/// Two numbers for each point of the apertures: 1 if it is on the rigid wall of a fluid, and the
/// inverse density if the model is acoustic.
std::vector<double> couplings_at(const MeshPart &part, const SimulationSetup<3> &setup,
                                 const std::vector<AperturePoint<3>> &points,
                                 const std::function<std::string(std::size_t)> &name) {
  const Medium medium = medium_of_regions(part, setup.materials);
  BoundaryMap boundary(part, setup.boundaries, medium);
  const auto locations = locate(part, positions_of(points), name);
  std::vector<double> couplings(2 * points.size());
  collectively(part.comm, [&] {
    for (std::size_t k = 0; k < points.size(); ++k)
      for (const Location &at : locations[k])
        for (std::uint32_t side = 4 * at.cell; side < 4 * at.cell + 4; ++side) {
          if (!part.is_boundary(side) || std::abs(at.point[vertex_opposite(side % 4)]) > 1e-6 ||
              part.cell(at.cell).area_vector(side % 4).normalized().dot(
                  to_vec3(points[k].area).normalized()) > -0.8)
            continue;
          const auto is_among = [&](const Sides &list) {
            return std::binary_search(list.begin(), list.end(), side);
          };
          const bool is_fluid = medium.n_components() == 1 || medium.is_fluid(at.cell);
          const bool is_held = is_among(boundary.dirichlet);
          if (is_among(boundary.pml) || is_among(boundary.absorbing) ||
              (!is_fluid && (is_held || is_among(boundary.by_kind[Boundary::symmetry]))))
            reject("{} lies on faces with tag {}, which must be a free surface, or the rigid wall "
                   "of a fluid",
                   name(k), part.face_tags.describe(part.tags_of_face(at.cell, side % 4)));
          couplings[2 * k] = is_fluid && !is_held ? 1 : 0;
          couplings[2 * k + 1] =
              medium.n_components() == 1 ? medium.at(at.cell, at.point).stiffness(0, 0, 0, 0) : 0;
        }
  });
  max_over(part.comm, couplings);
  return couplings;
}

} // namespace

template <int dim>
std::vector<Receiver<dim>> array_elements(const SimulationMesh<dim> &mesh,
                                          const TransducerArray<dim> &array) {
  const auto both = [](const auto &given) {
    return std::array{given[0], dim == 3 ? given.back() : 1};
  };
  return with_dimension<dim>(elements_in_space(
      mesh.data(), {array.tags, with_dimension<3>(array.centre), both(array.counts),
                    both(array.pitch), both(array.width), with_dimension<3>(array.axis)}));
}

template <int dim>
std::vector<std::vector<Source<dim>>>
element_sources(const SimulationMesh<dim> &mesh, const SimulationSetup<dim> &setup,
                const std::vector<Receiver<dim>> &elements, const std::vector<Wavelet> &wavelets,
                double amplitude) {
  if (wavelets.size() != elements.size() || !std::isfinite(amplitude))
    reject("each element needs one wavelet, and the amplitude must be finite");
  std::vector<AperturePoint<3>> points;
  std::vector<std::size_t> owners;
  for (std::size_t k = 0; k < elements.size(); ++k) {
    if (elements[k].aperture.empty())
      reject("{} has no aperture", elements[k].name);
    for (const AperturePoint<dim> &point : elements[k].aperture) {
      points.push_back({with_dimension<3>(point.position), with_dimension<3>(point.area)});
      owners.push_back(k);
    }
  }
  const auto name = [&](std::size_t k) { return "Element " + elements[owners[k]].name; };
  const std::vector<double> couplings =
      couplings_at(mesh.data(), with_dimension<3>(setup), points, name);
  std::vector<std::vector<Source<dim>>> sources(elements.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    Source<3> source{points[k].position, {}, {}, wavelets[owners[k]], 0, true};
    source.name = name(k);
    const Vec3 force = amplitude * to_vec3(points[k].area);
    if (couplings[2 * k] > 0)
      source.pressure = amplitude * to_vec3(points[k].area).norm();
    else if (couplings[2 * k + 1] > 0) // a force is a dipole of pressure
      source.moment[0] = to_coordinates(couplings[2 * k + 1] * force);
    else
      source.force = to_coordinates(force);
    sources[owners[k]].push_back(with_dimension<dim>(source));
  }
  return sources;
}

template std::vector<Receiver<2>> array_elements(const SimulationMesh<2> &,
                                                 const TransducerArray<2> &);
template std::vector<Receiver<3>> array_elements(const SimulationMesh<3> &,
                                                 const TransducerArray<3> &);
template std::vector<std::vector<Source<2>>> element_sources(const SimulationMesh<2> &,
                                                             const SimulationSetup<2> &,
                                                             const std::vector<Receiver<2>> &,
                                                             const std::vector<Wavelet> &, double);
template std::vector<std::vector<Source<3>>> element_sources(const SimulationMesh<3> &,
                                                             const SimulationSetup<3> &,
                                                             const std::vector<Receiver<3>> &,
                                                             const std::vector<Wavelet> &, double);

} // namespace tetwave
