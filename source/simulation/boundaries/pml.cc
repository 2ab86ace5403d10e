#include "simulation/boundaries/pml.h"

#include "base/errors.h"
#include "base/text.h"
#include "operators/step_levels.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/boundaries/pml_sides.h"
#include "simulation/setup/footprint.h"
#include "simulation/setup/regions.h"
#include "simulation/setup/survey.h"
#include "space/gather.h"
#include "space/locate.h"
#include "space/partition.h"
#include "waves/equation/pml_profile.h"

#include <set>

namespace tetwave::internal {

namespace {

/// The layer's cells have at most this share of the stiffest cell's stiffness. At 1 the layer's
/// regular cells would shorten the step by a sixth.
constexpr double stiffness_share = 0.8;

/// The marks of a GatheredMesh: 0 inside, and else twice the face's region plus 2, plus 1 for the
/// layer. Faces without a tag count as one more region.
std::uint32_t mark_of(const MeshPart &part, const Sides &faces, std::uint32_t side) {
  if (part.other_side[side] != side)
    return 0;
  const auto found = part.tagged_faces.find(part.face(side / 4, side % 4));
  const std::uint32_t region =
      found == part.tagged_faces.end() ? part.face_tags.of_region.size() : found->second;
  return 2 * region + (std::binary_search(faces.begin(), faces.end(), side) ? 3 : 2);
}

/// From pairs of slowest speed and size: the mean size of the cells whose speed is near the least.
/// It is infinite if all are.
double slow_cell_size(const std::vector<std::pair<double, double>> &cells, double least) {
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

/// Lays the layer out and adds its cells, on one rank.
class Builder {
public:
  Builder(GatheredMesh &mesh, const SimulationSetup<3> &setup, bool is_periodic, double stiffest,
          double extent)
      : mesh(mesh), extent(extent), setup(setup),
        regions(materials_by_region(mesh.cell_tags, setup.materials)),
        frequencies(highest_frequencies(setup.sources)) {
    std::vector<Extrusion::Face> faces;
    std::vector<Vec3> normals;
    for (std::uint32_t side = 0; side < mesh.marks.size(); ++side)
      if (const std::uint32_t mark = mesh.marks[side]; mark > 0) {
        Extrusion::Face &face =
            faces.emplace_back(Extrusion::Face{mesh.face(side / 4, side % 4), side / 4, {}, {}});
        if (mark / 2 - 1 < mesh.face_tags.of_region.size())
          face.region = mark / 2 - 1;
        if (mark % 2 == 1)
          face.side = 0;
        normals.push_back(mesh.cell(side / 4).area_vector(side % 4));
      }
    const FlatSides flat(mesh, faces, normals);
    layout.axes = flat.axes;
    Extrusion extrusion(mesh, faces, is_periodic);
    for (unsigned side = 0; side < 6; ++side)
      if (flat.positions[side])
        lay_out(extrusion, side, flat.normal(side), *flat.positions[side], stiffest,
                lies_between_walls(faces, normals, side));

    const std::uint32_t n_regions = regions.size();
    const auto tags = mesh.cell_tags.of_region;
    mesh.cell_tags.of_region.insert(mesh.cell_tags.of_region.end(), tags.begin(), tags.end());
    for (unsigned side = 0; side < 6; ++side)
      if (const Layer::Side &own = layout.sides[side]; !own.rates.empty())
        extrusion.extrude(side, own.thickness * flat.normal(side), own.rates.size(), n_regions);
    extrusion.finish();
    describe();
  }

  Layer layout;

private:
  void lay_out(const Extrusion &extrusion, unsigned side, const Vec3 &normal, double position,
               double stiffest, bool is_between_walls) {
    std::vector<std::pair<const Extrusion::Face *, double>> faces; // and their fastest speeds
    std::vector<std::pair<double, double>> slow_cells;
    double slow = std::numeric_limits<double>::infinity();
    double fast = 0;
    double stiffest_here = 0;
    PmlDamping damping{is_between_walls};
    std::map<std::uint32_t, std::pair<double, double>> speeds;
    for (const Extrusion::Face &face : extrusion.faces) {
      if (face.side != side)
        continue;
      const std::uint32_t region = mesh.cell_regions[face.cell];
      if (const bool is_new = speeds.count(region) == 0; is_new || regions[region].varies) {
        const Material<3> material =
            regions[region].at(to_coordinates(mesh.cell(face.cell).centre()));
        speeds[region] = rough_speeds(material);
        damping.add(material, speeds[region].first, speeds[region].second);
        if (is_new || faces.size() % (extrusion.faces.size() / 300 + 1) == 0)
          damping.backward = std::max(damping.backward, backward_share(material, normal));
      }
      const auto [own_slow, own_fast] = speeds[region];
      faces.emplace_back(&face, own_fast);
      slow_cells.emplace_back(own_slow, std::cbrt(mesh.cell(face.cell).volume()));
      slow = std::min(slow, own_slow);
      fast = std::max(fast, own_fast);
      stiffest_here = std::max(stiffest_here, own_fast * own_fast *
                                                  shape_stiffness(mesh.cell(face.cell).jacobian()));
    }

    // The thinnest layers whose cells, and the cubes at the corners, are no stiffer than that.
    const auto thickness_for = [&](double limit) {
      double thickness =
          fast * std::sqrt(shape_stiffness(Mat3{{1, 1, 1}, {0, 1, 1}, {0, 0, 1}}) / limit);
      for (const auto &[face, speed] : faces) {
        const auto stiffness = [&, &own = *face](double height) {
          double most = 0;
          for (const Mat3 &jacobian : extrusion.prism(own, height * normal))
            most = std::max(most, shape_stiffness(jacobian));
          return most;
        };
        const double allowed = std::max(
            limit / (speed * speed), 1.15 * stiffness(100 * mesh.cell(face->cell).longest_edge()));
        while (stiffness(thickness) > allowed)
          thickness *= 1.01;
      }
      return thickness;
    };
    const unsigned degree = setup.method.degree();
    const unsigned wanted = wanted_pml_layers(degree, fast / slow);
    const double wavelength = fast / (dominant_share * frequencies[1]);
    if (const double ratio = slow / frequencies[1] / extent; frequencies[1] > 0 && ratio > 1000)
      reject("Source/Frequency: the shortest waves are {:.3g} times as long as the mesh is wide, "
             "and a perfectly matched layer takes at most 1000. Check the units of the frequency, "
             "the speeds and the mesh",
             ratio);
    const auto [thickness, own_thinning] =
        pml_thickness(degree, {thickness_for(stiffness_share * stiffest),
                               thickness_for(stiffness_share * stiffest_here), wavelength / wanted,
                               slow / frequencies[1], slow_cell_size(slow_cells, slow)});
    thinning = std::max(thinning, own_thinning);
    const double refinement = setup.boundaries.pml_refinement;
    const double usual =
        std::floor(std::clamp<double>((1 + 1e-9) * wavelength / thickness, 3, wanted));
    const auto n_layers = static_cast<unsigned>(std::max(std::round(refinement * usual), 3.0));
    worst_backward = std::max(worst_backward, damping.backward);

    // Without a source, the waves are taken to be as long as the cells make likely.
    const double period =
        frequencies[0] > 0 ? 1 / (dominant_share * frequencies[0]) : 8 * thickness / slow;
    layout.period = std::max(layout.period, period);
    layout.sides[side] = {position, thickness};
    layout.sides[side].set_profile(n_layers, degree, slow, fast, damping);
  }

  void describe() {
    std::set<std::size_t> counts;
    std::set<double> widths;
    for (const Layer::Side &side : layout.sides)
      if (!side.rates.empty()) {
        counts.insert(side.rates.size());
        widths.insert(side.thickness * static_cast<double>(side.rates.size()));
      }
    mesh.notes = {fmt::format("The perfectly matched layer adds {} cells outside the mesh. It is "
                              "up to {:.5g} wide, in up to {} layers of cells.",
                              mesh.cells.size() - mesh.global_cells.size(), *widths.rbegin(),
                              *counts.rbegin())};
    if (std::any_of(layout.sides.begin(), layout.sides.end(),
                    [](const Layer::Side &side) { return side.is_damped_at_once; }))
      mesh.notes.emplace_back(
          "It is damped from the start where it ends a plate, or a very soft or anisotropic solid, "
          "and so reflects more there: a percent or so of P waves, and more of those that graze "
          "it.");
    if (thinning > 1.05)
      mesh.notes.push_back(
          fmt::format("Its cells are thin enough for the slowest material, which may "
                      "shorten the step up to {:.2g} times.",
                      thinning));
    if (worst_backward > 1e-3)
      mesh.warnings.push_back(
          {"anisotropic-pml",
           fmt::format("The material at the perfectly matched layer has waves whose energy runs "
                       "against their phase, and which would grow there at {} of the "
                       "rate at which others decay. The layer damps them, but then reflects more, "
                       "some percent. Move it away, or end the model with an isotropic material.",
                       describe_share(worst_backward))});
  }

  GatheredMesh &mesh;
  /// The diagonal of the mesh's bounding box.
  const double extent;
  const SimulationSetup<3> &setup;
  const std::vector<MaterialRegion<3>> regions;
  const std::array<double, 2> frequencies;
  double worst_backward = 0;
  double thinning = 1;
};

void share(MPI_Comm comm, Layer &layout) {
  const auto from_first_rank = [&](std::vector<double> numbers) {
    numbers.resize(rank_in(comm) == 0 ? numbers.size() : 0);
    return gather_all(comm, numbers);
  };
  layout.axes = Mat3(from_first_rank({layout.axes.data(), layout.axes.data() + 9}).data());
  layout.period = from_first_rank({layout.period})[0];
  for (Layer::Side &side : layout.sides) {
    const std::vector<double> sizes = from_first_rank(
        {side.position, side.thickness, side.speed, side.is_damped_at_once ? 1.0 : 0});
    side = {sizes[0], sizes[1],    from_first_rank(side.rates), from_first_rank(side.damping),
            sizes[2], sizes[3] > 0};
  }
}

} // namespace

bool asks_for_pml(const Boundaries &boundaries) {
  return boundaries.others == Boundary::pml ||
         std::any_of(boundaries.by_tag.begin(), boundaries.by_tag.end(),
                     [](const auto &entry) { return entry.second == Boundary::pml; });
}

Sides pml_faces(const MeshPart &given, const SimulationSetup<3> &setup) {
  return asks_for_pml(setup.boundaries)
             ? BoundaryMap(given, setup.boundaries, medium_of_regions(given, setup.materials)).pml
             : Sides();
}

LayeredMesh with_layer(const std::shared_ptr<const MeshPart> &given, const Sides &faces,
                       const SimulationSetup<3> &setup) {
  if (!any_of_ranks(given->comm, !faces.empty()))
    return {given, {}};
  const Boundaries &boundaries = setup.boundaries;
  const Medium medium = medium_of_regions(*given, setup.materials);
  if (!setup.method.is_mass_lumped())
    reject("Boundary/PML: SIPDG has no perfectly matched layer; take a mass-lumped Method, such as "
           "ML3n32, or a sponge");
  if (!(boundaries.pml_refinement >= 0.25 && boundaries.pml_refinement <= 16))
    reject("Boundary/PML refinement must be from 0.25 to 16, but is {}", boundaries.pml_refinement);
  locate(*given, positions_of(setup.sources),
         [](std::size_t k) { return fmt::format("Source {}", k + 1); });
  locate(*given, positions_of(setup.receivers),
         [](std::size_t k) { return fmt::format("Receiver {}", k + 1); });

  const double stiffest = greatest_of(given->comm, cell_stiffnesses(*given, medium));
  GatheredMesh whole(*given, std::vector<bool>(given->n_owned, true),
                     [&](std::uint32_t side) { return mark_of(*given, faces, side); });
  whole.face_tags = given->face_tags;
  Layer layout;
  const auto part = std::make_shared<const MeshPart>(distribute_mesh(
      [&] {
        layout = Builder(whole, setup, given->periodic != Periodicity{}, stiffest,
                         (given->upper - given->lower).norm())
                     .layout;
        return TetMesh(std::move(whole));
      },
      given->periodic, given->comm));
  share(part->comm, layout);
  layout.first_region = given->cell_tags.of_region.size();
  // Its cells have about three times the memory of the others.
  in_context("Boundary/PML", [&] {
    require_memory(setup, medium.n_components(), 3.0 * part->n_global - 2.0 * given->n_global,
                   part->comm);
  });
  return {part, layout};
}

std::vector<MaterialRegion<3>> continued_into(const Layer &layer,
                                              std::vector<MaterialRegion<3>> materials) {
  if (!layer.is_on())
    return materials;
  const auto nearest = [layer](const Coordinates<3> &point) {
    Vec3 x = to_vec3(point);
    for (unsigned side = 0; side < 6; ++side)
      if (const double depth = layer.depth(side, x); !layer.sides[side].rates.empty() && depth > 0)
        x -= (depth + 1e-9 * layer.sides[side].thickness) * layer.normal(side);
    return to_coordinates(x);
  };
  for (MaterialRegion<3> &region : materials) {
    if (region.varies)
      region.at = [nearest, at = region.at](const Coordinates<3> &x) { return at(nearest(x)); };
    if (region.varies && region.quality)
      region.quality = [nearest, at = region.quality](const Coordinates<3> &x) {
        return at(nearest(x));
      };
  }
  return materials;
}

} // namespace tetwave::internal
