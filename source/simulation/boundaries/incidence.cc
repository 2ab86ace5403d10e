#include "simulation/boundaries/incidence.h"

#include "simulation/boundaries/boundary_map.h"
#include "simulation/boundaries/incident_wave.h"
#include "simulation/boundaries/pml.h"
#include "simulation/setup/regions.h"
#include "waves/incident/shell_load.h"
#include <set>

namespace tetwave::internal {

namespace {

/// A material as the user gave it.
struct GivenMaterial {
  bool is_like(const GivenMaterial &other) const {
    constexpr double tolerance = 2e-3;
    const auto are_near = [](double a, double b) { return std::abs(a - b) <= tolerance * a; };
    const RealMatrix stiffness = stiffness_matrix(material);
    return material.is_fluid() == other.material.is_fluid() &&
           are_near(material.inertia(), other.material.inertia()) &&
           are_near(quality.p, other.quality.p) && are_near(quality.s, other.quality.s) &&
           (stiffness - stiffness_matrix(other.material)).norm() <= tolerance * stiffness.norm();
  }

  Material<3> material;
  Quality quality;
};

GivenMaterial material_in(const MaterialRegion<3> &region, const Vec3 &x) {
  return {region.at(to_coordinates(x)),
          region.quality ? region.quality(to_coordinates(x)) : Quality()};
}

/// The cells through which a wave comes in, with their materials and walls. All is collective.
class Shell {
public:
  Shell(const Equation &equation, const SimulationSetup<3> &setup, const Vec3 &direction)
      : model(*equation.model), part(model.part), layer(equation.layer),
        regions(materials_by_region(part.cell_tags, continued_into(layer, setup.materials))),
        rollers(BoundaryMap(part, setup.boundaries, model.medium).by_kind[Boundary::symmetry]),
        absorbing(equation.absorbing) {
    std::set<unsigned> axes;
    for (unsigned side = 0; side < 6; ++side)
      if (!layer.sides[side].rates.empty())
        axes.insert(side / 2);
    // Opposite sides that no other joins are apart, and the wave may leave by the far one as it
    // likes.
    for (std::size_t cell = 0; cell < part.n_owned; ++cell)
      if (model.stretching.covers(cell) && model.stretching.n_axes(cell) == 0) {
        bool is_used = axes.size() > 1;
        layer.for_sheets(part, cell, [&](unsigned side, std::size_t) {
          is_used = is_used || layer.normal(side).dot(direction) < -1e-9;
        });
        if (is_used)
          cells.push_back(cell);
      }
    if (!any_of_ranks(part.comm, !cells.empty()))
      reject("the side that it comes from needs a perfectly matched layer; add it to Boundary/PML");
  }

  /// The least and the greatest place along an axis.
  std::vector<double> extent(const Vec3 &axis) const {
    std::vector<double> ends(2, -1e300);
    for (const std::size_t cell : cells)
      for (const Vec3 &x : part.cell(cell).vertices)
        ends = {std::max(ends[0], -axis.dot(x)), std::max(ends[1], axis.dot(x))};
    max_over(part.comm, ends);
    return {-ends[0], ends[1]};
  }

  /// A point in the first cell that is `wanted`, and its region.
  std::optional<std::pair<Vec3, std::size_t>>
  first_point(const std::function<bool(std::size_t)> &wanted) const {
    const auto cell = std::find_if(cells.begin(), cells.end(), wanted);
    std::vector<double> numbers;
    if (cell != cells.end()) {
      const Vec3 x = part.cell(*cell).point({0.3719, 0.2843, 0.1907, 0.1531});
      numbers = {x[0], x[1], x[2], static_cast<double>(part.cell_regions[*cell])};
    }
    numbers = gather_all(part.comm, numbers);
    return numbers.empty() ? std::nullopt
                           : std::optional(std::pair{Vec3(numbers.data()),
                                                     static_cast<std::size_t>(numbers[3])});
  }

  /// A point at which the material is not as `expected`.
  std::optional<Vec3>
  find_misfit(const std::function<GivenMaterial(const Vec3 &)> &expected) const {
    std::vector<double> found;
    collectively(part.comm, [&] {
      for (std::size_t k = 0; k < cells.size() && found.empty(); ++k) {
        const Simplex shape = part.cell(cells[k]);
        for (const Vec3 &vertex : shape.vertices)
          if (const Vec3 x = vertex + shell_inset * (shape.centre() - vertex);
              !expected(x).is_like(material_in(regions[part.cell_regions[cells[k]]], x)))
            found = {x[0], x[1], x[2]};
      }
    });
    found = gather_all(part.comm, found);
    return found.empty() ? std::nullopt : std::optional(Vec3(found.data()));
  }

  /// The boundary faces that a wave with this direction and motion would not pass along unchanged.
  Sides walls_against(const Vec3 &direction, const Vec3 &motion) const {
    Sides walls;
    for (const std::size_t cell : cells)
      for (std::uint32_t side = 4 * cell; side < 4 * cell + 4; ++side) {
        const Vec3 normal = part.cell(cell).area_vector(side % 4).normalized();
        const bool is_mirror =
            is_solid(cell) ? has(rollers, side) && std::abs(normal.dot(motion.normalized())) < 1e-4
                           : !has(model.dirichlet_sides, side) && !has(absorbing, side);
        if (part.is_boundary(side) && !(is_mirror && std::abs(normal.dot(direction)) < 1e-4))
          walls.push_back(side);
      }
    return walls;
  }

  /// How the layers end, if all those walls are one level surface at the far end.
  FlatLayers::End end_of(const Sides &walls, const Vec3 &axis, double level) const {
    std::vector<double> kinds(2);
    collectively(part.comm, [&] {
      for (const std::uint32_t side : walls) {
        const Simplex shape = part.cell(side / 4);
        const Vec3 centre = shape.face_centre(side % 4);
        const std::string place =
            fmt::format("{:.6g}", fmt::join(first_coordinates(centre, part.dim), ", "));
        if (shape.area_vector(side % 4).normalized().dot(axis) < 0.1)
          reject("the side near ({}) would disturb it. Each side but the ground must be a pml, or "
                 "else a plane of symmetry along which the wave runs and moves",
                 place);
        if (std::abs(axis.dot(centre) - level) > shell_inset * axis.dot(centre - shape.centre()))
          reject("the sides must be flat layers, but the ground near ({}) is {:.3g} off the level "
                 "that it has elsewhere on them; flatten it towards the sides",
                 place, std::abs(axis.dot(centre) - level));
        if (has(absorbing, side) || (has(rollers, side) && is_solid(side / 4)))
          reject("the faces near ({}), which it meets, must be a free surface, fixed, or a pml",
                 place);
        kinds[has(model.dirichlet_sides, side) ? 1 : 0] = 1;
      }
    });
    max_over(part.comm, kinds);
    if (kinds[0] + kinds[1] > 1)
      reject("the sides must be flat layers, but the ground there is partly free and partly fixed");
    return kinds[0] > 0   ? FlatLayers::End::no_flux
           : kinds[1] > 0 ? FlatLayers::End::no_field
                          : FlatLayers::End::same_medium;
  }

  /// The cells on the line through a point, by where each begins along the axis: its region, and
  /// whether it begins at a level face.
  std::map<double, std::pair<std::size_t, bool>> along_line(const Vec3 &point,
                                                            const Vec3 &axis) const {
    std::vector<double> numbers;
    for (const std::size_t cell : cells) {
      const Simplex shape = part.cell(cell);
      double from = -1e300;
      double to = 1e300;
      bool is_level = false;
      for (unsigned face = first_face(part.dim); face < 4; ++face) {
        const Vec3 normal = shape.area_vector(face).normalized();
        const double slope = normal.dot(axis) + 1e-30;
        const double place = axis.dot(point) + normal.dot(shape.face_centre(face) - point) / slope;
        if (slope > 0)
          to = std::min(to, place);
        else if (place > from)
          std::tie(from, is_level) = std::pair(place, slope < -0.9999);
      }
      if (to - from > 1e-9 * shape.longest_edge())
        numbers.insert(numbers.end(),
                       {from, static_cast<double>(part.cell_regions[cell]), is_level ? 1.0 : 0});
    }
    numbers = gather_all(part.comm, numbers);
    std::map<double, std::pair<std::size_t, bool>> pieces;
    for (std::size_t k = 0; k < numbers.size(); k += 3)
      pieces[numbers[k]] = {static_cast<std::size_t>(numbers[k + 1]), numbers[k + 2] > 0};
    return pieces;
  }

  const Model &model;
  const MeshPart &part;
  const Layer &layer;
  const std::vector<MaterialRegion<3>> regions;
  std::vector<std::size_t> cells;

private:
  static bool has(const Sides &sides, std::uint32_t side) {
    return std::binary_search(sides.begin(), sides.end(), side);
  }
  bool is_solid(std::size_t cell) const {
    return model.n_components > 1 && !model.medium.is_fluid(cell);
  }

  const Sides rollers;
  const Sides &absorbing;
};

using MaterialByPlace = std::function<GivenMaterial(double place)>;

/// Gives the `layers` their axis and breaks, from a vertical line at one of the sides.
MaterialByPlace read_side(const Shell &shell, const Vec3 &direction, FlatLayers &layers) {
  const MeshPart &part = shell.part;
  const Layer &layer = shell.layer;
  const unsigned up = part.dim - 1;
  const Vec3 axis = layers.axis = (direction[up] < 0 ? -1 : 1) * Vec3::Unit(up);
  bool is_open = false;
  for (unsigned side = 0; side < 6; ++side)
    is_open =
        is_open || (!layer.sides[side].rates.empty() && layer.normal(side).dot(axis) < -0.999999);
  if (!is_open)
    reject("it comes from the side of the {} {}, which needs a perfectly matched layer. Its "
           "Direction is that in which it travels",
           direction[up] < 0 ? "greatest" : "least", "xyz"[up]);
  const auto is_at_side = [&](std::size_t cell) {
    bool is_lateral = false;
    layer.for_sheets(part, cell, [&](unsigned side, std::size_t) {
      is_lateral = is_lateral || std::abs(layer.normal(side).dot(axis)) < 0.5;
    });
    return is_lateral;
  };
  const auto at_side = shell.first_point(is_at_side);
  const Vec3 point =
      (at_side ? *at_side : *shell.first_point([](std::size_t) { return true; })).first;
  const auto pieces = shell.along_line(point, axis);
  layers.breaks = shell.extent(axis);
  for (auto piece = std::next(pieces.begin()); piece != pieces.end(); ++piece)
    if (const auto [region, is_level] = piece->second;
        region != std::prev(piece)->second.first || (is_level && shell.regions[region].varies))
      layers.breaks.insert(layers.breaks.end() - 1, piece->first);
  return [pieces, regions = shell.regions, point, axis](double place) {
    const auto next = pieces.upper_bound(place);
    return material_in(regions[(next == pieces.begin() ? next : std::prev(next))->second.first],
                       point + (place - axis.dot(point)) * axis);
  };
}

} // namespace

Incidence::Incidence(const Equation &equation, const SimulationSetup<3> &setup,
                     const Source<3> &source) {
  const MeshPart &part = equation.model->part;
  const Vec3 direction = to_vec3(source.direction).normalized();
  if (!(direction.norm() > 0.5))
    reject("its Direction must be finite");
  for (unsigned d = 0; d < part.dim; ++d)
    if (part.periodic[d] && std::abs(direction[d]) > 1e-9)
      reject("the mesh is periodic in {}, so its Direction can have no part along that", "xyz"[d]);
  const Shell around(equation, setup, direction);
  shell = around.cells;
  const std::array extents{around.extent(Vec3::UnitX()), around.extent(Vec3::UnitY()),
                           around.extent(Vec3::UnitZ())};
  for (unsigned k = 0; k < 8; ++k)
    corners.emplace_back(extents[0][k & 1U], extents[1][k >> 1U & 1U], extents[2][k >> 2U]);

  // In one material, and with nothing in its way, the wave may have any direction.
  const auto [point, region] = *around.first_point([](std::size_t) { return true; });
  MaterialByPlace given = [uniform = material_in(around.regions[region], point)](double) {
    return uniform;
  };
  const auto find_misfit = [&] {
    return around.find_misfit([&](const Vec3 &x) { return given(layers.axis.dot(x)); });
  };
  layers.axis = direction;
  layers.breaks = around.extent(direction);
  const Sides walls = around.walls_against(direction, to_vec3(source.force));
  if (any_of_ranks(part.comm, !walls.empty()) || find_misfit()) {
    given = read_side(around, direction, layers);
    layers.end = around.end_of(walls, layers.axis, layers.breaks.back());
    if (const std::optional<Vec3> x = find_misfit())
      reject("the sides must be flat layers, but the material near ({:.6g}) is not that of the "
             "other sides at the same {}; flatten the model towards its sides",
             fmt::join(first_coordinates(*x, part.dim), ", "), "xyz"[part.dim - 1]);
  }
  layers.mechanisms = equation.attenuation.mechanisms;
  layers.at = [given, &attenuation = equation.attenuation](double place) {
    const GivenMaterial own = given(place);
    return attenuation.relaxing(own.material, own.quality);
  };
  collectively(part.comm, [&] {
    wave = incident_wave(source, given(layers.breaks[0]).material, layers.axis, part.dim);
    require_subcritical(wave, layers, part.dim);
  });
  size = wave.amplitude.norm() * peak_of(wave.wavelet) /
         std::pow(2 * pi * dominant_share * Spectrum(wave.wavelet).highest_frequency(),
                  wave.n_integrals);
}

} // namespace tetwave::internal
