#include "simulation/checkpoints/plan.h"

#include "base/bytes.h"
#include "space/gather.h"
#include "space/partition.h"

namespace tetwave::internal {

namespace {

/// Calls `visit(name, member)` on the members of each part of a Scheme that are plain JSON.
template <typename Visit>
void for_members(DampingLadder &ladder, const Visit &visit) {
  visit("first mass", ladder.first_mass);
  visit("spring", ladder.spring);
  visit("second mass", ladder.second_mass);
  visit("restraint", ladder.restraint);
}

template <typename Visit>
void for_members(LocalLevels &levels, const Visit &visit) {
  visit("thresholds", levels.thresholds);
  visit("ranges", levels.ranges);
}

template <typename Visit>
void for_members(Layer::Side &side, const Visit &visit) {
  visit("position", side.position);
  visit("thickness", side.thickness);
  visit("rates", side.rates);
  visit("damping", side.damping);
}

template <typename Visit>
void for_members(Relaxation &relaxation, const Visit &visit) {
  visit("band", relaxation.band);
  visit("reference frequency", relaxation.reference_frequency);
  visit("losses", relaxation.losses);
  visit("anchors", relaxation.anchors);
}

template <typename Visit>
void for_members(Tags &tags, const Visit &visit) {
  visit("regions", tags.of_region);
  visit("names", tags.names);
  visit("groups are lost", tags.groups_are_lost);
}

template <typename Part>
Json written(Part part) {
  Json json;
  for_members(part, [&](const char *name, const auto &member) { json[name] = member; });
  return json;
}

template <typename Part>
Part read_into(Part part, const Json &json) {
  for_members(part, [&](const char *name, auto &member) { json.at(name).get_to(member); });
  return part;
}

Json side_as_json(const Layer::Side &side) {
  Json json = written(side);
  if (side.rise)
    json.update({{"speed", side.rise->speed}, {"is damped at once", side.rise->is_over}});
  else
    json["growth"] = side.growth;
  return json;
}

Layer::Side side_from(const Json &json) {
  Layer::Side side = read_into(Layer::Side(), json);
  side.growth = json.value("growth", 1.0);
  if (json.contains("speed"))
    side.rise = {json.at("speed"), json.at("is damped at once")};
  return side;
}

/// By columns.
std::vector<double> entries_of(const RealMatrix &matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

RealMatrix matrix_from(const Json &json, Index n_columns) {
  const std::vector<double> entries = json;
  return Eigen::Map<const RealMatrix>(entries.data(), length(entries) / n_columns, n_columns);
}

Json relaxation_as_json(const std::shared_ptr<const Relaxation> &relaxation) {
  if (!relaxation)
    return nullptr;
  Json json = written(*relaxation);
  json["rates"] = entries_of(relaxation->rates);
  json["terms"] = entries_of(relaxation->terms);
  return json;
}

std::shared_ptr<const Relaxation> relaxation_from(const Json &json, bool is_fluid) {
  if (json.is_null())
    return nullptr;
  Relaxation relaxation = read_into(Relaxation(is_fluid), json);
  relaxation.rates = matrix_from(json.at("rates"), 1);
  relaxation.terms = matrix_from(json.at("terms"), length(relaxation.anchors));
  return std::make_shared<const Relaxation>(relaxation);
}

/// Calls `visit` on the arrays of a mesh, in the order of the file.
template <typename Visit>
void for_stored_arrays(TetMesh &mesh, const Visit &visit) {
  visit(mesh.vertices);
  visit(mesh.cells);
  visit(mesh.cell_regions);
  visit(mesh.cell_numbers);
  std::vector<std::array<std::uint32_t, 4>> faces;
  for (const auto &[face, region] : mesh.tagged_faces)
    faces.push_back({face[0], face[1], face[2], region});
  visit(faces);
  for (const auto &[a, b, c, region] : faces)
    mesh.tagged_faces[{a, b, c}] = region;
  std::vector<double> bends;
  for (const Bend &bend : mesh.bends)
    append_bend(bend, bends);
  visit(bends);
  mesh.bends.clear();
  for (const double *next = bends.data(); next < bends.data() + bends.size();)
    mesh.bends.push_back(take_bend(next));
}

} // namespace

Json scheme_as_json(const Scheme &scheme) {
  Json sides = Json::array();
  for (const Layer::Side &side : scheme.layer.sides)
    sides.push_back(side_as_json(side));
  return {{"order", scheme.order},
          {"step", scheme.step},
          {"largest eigenvalue", scheme.largest_eigenvalue},
          {"dashpot", written(scheme.dashpot)},
          {"levels", written(scheme.levels)},
          {"layer", !scheme.layer.is_on() ? Json()
                                          : Json{{"axes", entries_of(scheme.layer.axes)},
                                                 {"sides", sides},
                                                 {"period", scheme.layer.period},
                                                 {"shift", scheme.layer.shift_share},
                                                 {"first region", *scheme.layer.first_region}}},
          {"mechanisms of solids", relaxation_as_json(scheme.mechanisms.of_solids)},
          {"mechanisms of fluids", relaxation_as_json(scheme.mechanisms.of_fluids)}};
}

Scheme scheme_from_json(const Json &json) {
  Scheme scheme{json.at("order"), json.at("step"), json.at("largest eigenvalue"),
                read_into(DampingLadder(), json.at("dashpot")),
                read_into(LocalLevels(), json.at("levels"))};
  if (const Json &layer = json.at("layer"); !layer.is_null()) {
    scheme.layer = {matrix_from(layer.at("axes"), 3),
                    {},
                    layer.at("period"),
                    layer.at("first region").get<std::uint32_t>(),
                    layer.value("shift", least_pml_shift)};
    for (std::size_t side = 0; side < 6; ++side)
      scheme.layer.sides[side] = side_from(layer.at("sides").at(side));
  }
  scheme.mechanisms = {relaxation_from(json.at("mechanisms of solids"), false),
                       relaxation_from(json.at("mechanisms of fluids"), true)};
  return scheme;
}

void pack_mesh(const MeshPart &part, std::string &bytes) {
  TetMesh mesh = whole_mesh(part);
  if (rank_in(part.comm) > 0)
    return;
  Json warnings = Json::array();
  for (const Warning &warning : mesh.warnings)
    warnings.push_back(Json::array({warning.kind, warning.message}));
  pack(bytes, Json::to_cbor({{"periodic", part.periodic},
                             {"cell tags", written(mesh.cell_tags)},
                             {"face tags", written(mesh.face_tags)},
                             {"notes", mesh.notes},
                             {"warnings", warnings},
                             {"dimension", part.dim}}));
  for_stored_arrays(mesh, [&](const auto &array) { pack(bytes, array); });
}

MeshPart unpack_mesh(std::string_view &bytes, MPI_Comm comm) {
  std::string description;
  on_first_rank(comm, [&] { unpack(bytes, description); });
  broadcast(comm, description);
  const Json json = Json::from_cbor(description);
  const auto make = [&] {
    TetMesh mesh;
    mesh.dim = json.value("dimension", 3);
    mesh.is_built_in = mesh.is_ordered = true;
    mesh.cell_tags = read_into(Tags(), json.at("cell tags"));
    mesh.face_tags = read_into(Tags(), json.at("face tags"));
    json.at("notes").get_to(mesh.notes);
    for (const Json &warning : json.at("warnings"))
      mesh.warnings.push_back({warning.at(0), warning.at(1)});
    for_stored_arrays(mesh, [&](auto &array) { unpack(bytes, array); });
    return mesh;
  };
  return distribute_mesh(make, json.at("periodic"), comm);
}

std::vector<double> mesh_fingerprint(const MeshPart &part) {
  const auto of_tags = [](const std::vector<int> &tags) {
    double sum = 1;
    for (const int tag : tags)
      sum += 2 + std::sin(tag);
    return sum;
  };
  std::vector<double> sums(3);
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    const double weight = 2 + std::sin(part.global_cells[cell]);
    sums[0] +=
        weight * (part.map(cell).point({0.1, 0.2, 0.3, 0.4}) - part.lower).dot(Vec3(1, 2, pi));
    sums[1] += weight * of_tags(part.cell_tags.of_region[part.cell_regions[cell]]);
    for (unsigned face = 0; face < 4; ++face)
      if (part.at_boundary(cell, face))
        sums[2] += (weight + face) * of_tags(part.tags_of_face(cell, face));
  }
  sum_over(part.comm, sums);
  sums.insert(sums.end(), {static_cast<double>(part.n_global), static_cast<double>(part.checksum)});
  sums.insert(sums.end(), part.lower.begin(), part.lower.end());
  return sums;
}

bool are_alike(const Json &stored, const std::vector<double> &own) {
  return stored.size() == own.size() &&
         std::equal(own.begin(), own.end(), stored.begin(), [](double a, const Json &b) {
           return b.is_number() && std::abs(a - b.get<double>()) <= 1e-11 * std::abs(a);
         });
}

} // namespace tetwave::internal
