#include "simulation/boundaries/pml.h"

#include "base/errors.h"
#include "base/text.h"
#include "mesh/cell_order.h"
#include "operators/step_levels.h"
#include "simulation/boundaries/boundary_map.h"
#include "simulation/boundaries/pml_sides.h"
#include "simulation/setup/footprint.h"
#include "simulation/setup/regions.h"
#include "simulation/setup/survey.h"
#include "space/joining.h"
#include "space/locate.h"

namespace tetwave::internal {

namespace {

/// The owned cells. Each vertex is numbered by the first corner of any cell that has it, which does
/// not depend on the ranks.
MeshPiece owned_piece(const MeshPart &part, const NumberedMesh::MarkOf &mark_of) {
  MeshPiece piece;
  piece.dim = part.dim;
  piece.vertices = part.vertices;
  piece.global_vertices.assign(part.vertices.size(), -1);
  for (std::uint32_t corner = 0; corner < 4 * part.cells.size(); ++corner) {
    std::uint32_t &number = piece.global_vertices[part.cells[corner / 4][corner % 4]];
    number = std::min(number, 4 * part.global_cells[corner / 4] + corner % 4);
  }
  const std::vector<std::uint32_t> owned = first_numbers(part.n_owned);
  piece.cells = select(part.cells, owned);
  piece.bends = select(part.bends, part.bends.empty() ? std::vector<std::uint32_t>() : owned);
  piece.cell_regions = select(part.cell_regions, owned);
  piece.cell_numbers = select(part.cell_numbers, owned);
  piece.global_cells = select(part.global_cells, owned);
  for (std::uint32_t side = 0; side < part.other_side.size(); ++side)
    piece.marks.push_back(part.is_boundary(side) ? mark_of(side) : 0);
  return piece;
}

/// The cells of all ranks that have a mark, with their vertices in the order of their numbers.
MeshPiece marked_cells_of_all(const MeshPiece &own, MPI_Comm comm) {
  std::vector<std::uint32_t> chosen;
  for (std::uint32_t side = 0; side < own.marks.size(); ++side)
    if (own.marks[side] > 0 && (chosen.empty() || chosen.back() != side / 4))
      chosen.push_back(side / 4);
  MeshPiece all;
  all.add(
      {gather_all(comm, own.packed(chosen, [&](std::uint32_t side) { return own.marks[side]; }))});
  std::vector<std::uint32_t> order = first_numbers(all.vertices.size());
  std::sort(order.begin(), order.end(),
            [&](auto a, auto b) { return all.global_vertices[a] < all.global_vertices[b]; });
  std::vector<std::uint32_t> places(order.size());
  for (std::uint32_t k = 0; k < order.size(); ++k)
    places[order[k]] = k;
  all.vertices = select(all.vertices, order);
  all.global_vertices = select(all.global_vertices, order);
  for (VertexList &cell : all.cells)
    for (std::uint32_t &vertex : cell)
      vertex = places[vertex];
  return all;
}

/// Lays the layer out, and adds this rank's share of its cells to those at the boundary. Their
/// marks are twice the tag_mark() plus 2, plus 1 for a face of the layer.
class Builder {
public:
  Builder(MeshPiece &rim, const MeshPart &given, const SimulationSetup<3> &setup, SidePlanner plan,
          double stiffest)
      : frequencies(highest_frequencies(setup.sources)) {
    std::vector<Extrusion::Face> faces;
    std::vector<Vec3> normals;
    for (std::uint32_t side = 0; side < rim.marks.size(); ++side)
      if (const std::uint32_t mark = rim.marks[side]; mark > 0) {
        Extrusion::Face &face =
            faces.emplace_back(Extrusion::Face{rim.face(side / 4, side % 4), side / 4, {}, {}});
        if (mark / 2 > 1)
          face.region = mark / 2 - 2;
        if (mark % 2 == 1)
          face.side = 0;
        normals.push_back(rim.cell(side / 4).area_vector(side % 4));
      }
    const FlatSides flat(rim, faces, normals);
    layer.axes = flat.axes;
    const std::vector<MaterialRegion<3>> regions =
        materials_by_region(given.cell_tags, setup.materials);
    Extrusion extrusion(rim, faces, given.periodic != Periodicity{}, rank_in(given.comm),
                        n_ranks(given.comm));
    for (unsigned side = 0; side < 6; ++side) {
      if (!flat.positions[side])
        continue;
      SideSurvey survey(rim, extrusion, side, flat.normal(side), regions);
      survey.hazards.is_between_walls = lies_between_walls(faces, normals, side);
      survey.hazards.room = survey.width() / survey.soft_thickness(flat.axes);
      survey.position = *flat.positions[side];
      survey.stiffest_anywhere = stiffest;
      survey.highest_frequency = frequencies[1];
      survey.is_periodic = given.periodic != Periodicity{};
      require_short_waves(survey, (given.upper - given.lower).norm());
      add_side(side, survey, plan(survey, setup));
      if (has_plane_wave(setup.sources))
        layer.sides[side].add_shell();
    }
    warnings = layer.restrain();
    layer.first_region = regions.size();
    for (unsigned side = 0; side < 6; ++side) {
      std::vector<Vec3> offsets;
      for (std::size_t sheet = 1; sheet <= layer.sides[side].rates.size(); ++sheet)
        offsets.emplace_back(layer.sides[side].depth_of(sheet) * flat.normal(side));
      if (!offsets.empty())
        extrusion.extrude(side, offsets, regions.size());
    }
    extrusion.finish();
    n_cells = extrusion.n_new_cells;
  }

  /// Adds the notes and warnings.
  void describe(TetMesh &mesh) const {
    std::size_t n_sheets = 0;
    double width = 0;
    for (const Layer::Side &side : layer.sides) {
      n_sheets = std::max(n_sheets, side.rates.size());
      width = std::max(width, side.width());
    }
    mesh.notes = {fmt::format("The perfectly matched layer adds {} cells outside the mesh. It is "
                              "up to {:.5g} wide, in up to {} layers of cells.",
                              n_cells, width, n_sheets)};
    if (has_grave_hazards)
      mesh.notes.emplace_back(
          "It is damped throughout where it ends a plate, a soft layer or an anisotropic solid, "
          "and so reflects more there: a percent or so of P waves, and more of those that graze "
          "it.");
    mesh.warnings.insert(mesh.warnings.end(), warnings.begin(), warnings.end());
    if (worst_backward > 1e-3)
      mesh.warnings.push_back(
          {"anisotropic-pml",
           fmt::format("The material at the perfectly matched layer has waves whose energy runs "
                       "against their phase, and which would grow there at {} of the "
                       "rate at which others decay. The layer damps them, but then reflects more, "
                       "some percent. Move it away, or end the model with an isotropic material.",
                       describe_share(worst_backward))});
  }

  Layer layer;
  /// The layer's cells on all ranks.
  std::uint32_t n_cells = 0;

private:
  static void require_short_waves(const SideSurvey &side, double extent) {
    if (const double ratio = side.slow / side.highest_frequency / extent;
        side.highest_frequency > 0 && ratio > 1000)
      reject("Source/Frequency: the shortest waves are {:.3g} times as long as the mesh is wide, "
             "and a perfectly matched layer takes at most 1000. Check the units of the frequency, "
             "the speeds and the mesh",
             ratio);
  }

  void add_side(unsigned side, const SideSurvey &survey, const Layer::Side &planned) {
    layer.sides[side] = planned;
    // Without a source, the waves are taken to be as long as the cells make likely.
    layer.period = std::max(layer.period, frequencies[0] > 0 ? 1 / (dominant_share * frequencies[0])
                                                             : 8 * planned.thickness / survey.slow);
    has_grave_hazards = has_grave_hazards || survey.hazards.are_grave();
    worst_backward = std::max(worst_backward, survey.hazards.backward);
  }

  const std::array<double, 2> frequencies;
  Warnings warnings;
  bool has_grave_hazards = false;
  double worst_backward = 0;
};

/// The cells that an Extrusion has added to those at the boundary, numbered after the given mesh's.
std::vector<double> new_cells(MeshPiece &rim, std::size_t n_before, std::uint32_t n_given) {
  for (std::uint32_t v = rim.global_vertices.size(); v < rim.vertices.size(); ++v)
    rim.global_vertices.push_back(4 * n_given + v);
  std::vector<std::uint32_t> added;
  for (std::uint32_t c = n_before; c < rim.cells.size(); ++c) {
    rim.global_cells[c] += n_given;
    added.push_back(c);
  }
  return rim.packed(added, [&](std::uint32_t side) { return rim.tag_mark(side); });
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
                       const SimulationSetup<3> &setup, SidePlanner plan) {
  if (!any_of_ranks(given->comm, !faces.empty()))
    return {given, {}};
  const Boundaries &boundaries = setup.boundaries;
  const Medium medium = medium_of_regions(*given, setup.materials);
  if (const double share = boundaries.pml_reflection;
      share != 0 && !(share >= 1e-6 && share <= 0.1))
    reject("Boundary/PML reflection must be 0, or from 1e-6 to 0.1, but is {}", share);
  if (!(boundaries.pml_refinement >= 0.25 && boundaries.pml_refinement <= 16))
    reject("Boundary/PML refinement must be from 0.25 to 16, but is {}", boundaries.pml_refinement);
  locate_sources(*given, setup.sources);
  locate(*given, positions_of(setup.receivers),
         [](std::size_t k) { return fmt::format("Receiver {}", k + 1); });

  const double stiffest = greatest_of(given->comm, cell_stiffnesses(*given, medium));
  MeshPiece piece = owned_piece(*given, [&](std::uint32_t side) {
    return 2 * given->tag_mark(side) +
           (std::binary_search(faces.begin(), faces.end(), side) ? 3 : 2);
  });
  MeshPiece rim = marked_cells_of_all(piece, given->comm);
  rim.face_tags = piece.face_tags = given->face_tags;
  const std::size_t n_before = rim.cells.size();
  std::optional<Builder> built;
  collectively(given->comm, [&] { built.emplace(rim, *given, setup, plan, stiffest); });
  // Its cells have about three times the memory of the others.
  in_context("Boundary/PML", [&] {
    require_memory(setup, medium.n_components(), given->n_global + 3.0 * built->n_cells,
                   given->comm);
  });

  for (std::uint32_t &mark : piece.marks)
    mark = mark % 2 == 1 || mark == 0 ? 0 : mark / 2 - 1;
  piece.add({new_cells(rim, n_before, given->n_global)});
  rim = {};
  piece.cell_tags = given->cell_tags;
  const auto &tags = given->cell_tags.of_region;
  piece.cell_tags.of_region.insert(piece.cell_tags.of_region.end(), tags.begin(), tags.end());
  built->describe(piece);
  return {
      std::make_shared<const MeshPart>(join_pieces(std::move(piece), given->periodic, given->comm)),
      built->layer};
}

std::vector<MaterialRegion<3>> continued_into(const Layer &layer,
                                              std::vector<MaterialRegion<3>> materials) {
  if (!layer.is_on())
    return materials;
  const auto nearest = [layer](const Coordinates<3> &point) {
    return to_coordinates(layer.nearest_inside(to_vec3(point)));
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
