#include "formats/meshes/mesh_builder.h"
#include "formats/netcdf_file.h"
#include "formats/words.h"

namespace tetwave::internal {

namespace {

std::size_t n_columns(const NetcdfVariable &variable) {
  if (variable.shape.size() != 2 || variable.shape[1] == 0)
    reject("its variable '{}' is not a table", variable.name);
  return variable.shape[1];
}

/// The tags of the blocks or side sets, whose names go into `tags`.
std::vector<int> exodus_tags(const NetcdfFile &file, const std::string &prefix, Tags &tags) {
  std::vector<int> ids;
  if (const NetcdfVariable *list = file.find({prefix + "_prop1"}))
    for (const double id : file.read(*list))
      ids.push_back(as_integer(id));
  const NetcdfVariable *list = file.find({prefix + "_names"});
  const std::vector<std::string> names =
      list != nullptr ? file.read_texts(*list) : std::vector<std::string>();
  for (std::size_t k = 0; k < std::min(names.size(), ids.size()); ++k)
    if (!names[k].empty())
      tags.names[ids[k]] = names[k];
  return ids;
}

TetMesh read_exodus(const NetcdfFile &file, bool curved) {
  MeshBuilder builder(curved);
  std::vector<double> coordinates;
  if (const NetcdfVariable *all = file.find({"coord"})) {
    coordinates = file.read(*all);
    if (coordinates.size() != 3 * n_columns(*all))
      reject("the mesh is not in three dimensions");
  } else {
    for (const char *name : {"coordx", "coordy", "coordz"})
      for (const double x : file.read(file.get(name)))
        coordinates.push_back(x);
  }
  const std::size_t n_nodes = coordinates.size() / 3;
  for (std::size_t k = 0; k < n_nodes; ++k)
    builder.add_node(k + 1,
                     {coordinates[k], coordinates[n_nodes + k], coordinates[2 * n_nodes + k]});

  const std::vector<int> blocks = exodus_tags(file, "eb", builder.mesh.cell_tags);
  std::vector<std::optional<std::size_t>> cell_of_element;
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    const NetcdfVariable *table = file.find({fmt::format("connect{}", block + 1)});
    if (table == nullptr) // an empty block
      continue;
    const std::string type = fold_name(file.text_attribute(table, "elem_type"));
    const auto is = [&](const char *start) { return type.rfind(start, 0) == 0; };
    if (is("hex") || is("wedge") || is("pyr") || is("nfaced") || type.empty())
      refuse_cells(fmt::format("elements of type '{}'", excerpt(type)));
    const std::vector<double> nodes = file.read(*table);
    for (std::size_t first = 0; first < nodes.size(); first += n_columns(*table)) {
      cell_of_element.push_back(is("tet") ? std::optional(builder.mesh.cells.size())
                                          : std::nullopt);
      if (is("tet"))
        builder.add_cell(cell_of_element.size(), node_numbers(nodes, first, n_columns(*table)),
                         blocks[block]);
    }
  }
  // Side 1 has the corners 124, side 2 234, side 3 143 and side 4 132.
  constexpr std::array opposite{2U, 0U, 1U, 3U};
  std::vector<int> sets = exodus_tags(file, "ss", builder.mesh.face_tags);
  // Here the tag 0 is that of faces without one.
  if (const auto zero = std::find(sets.begin(), sets.end(), 0); zero != sets.end()) {
    std::map<int, std::string> &names = builder.mesh.face_tags.names;
    *zero = *std::max_element(sets.begin(), sets.end()) + 1;
    names[*zero] = names.count(0) > 0 ? names[0] : "0";
    names.erase(0);
    builder.mesh.notes.push_back(
        fmt::format("Its side set 0 has the tag {}, and the name '{}'.", *zero, names[*zero]));
  }
  for (std::size_t set = 0; set < sets.size(); ++set) {
    const NetcdfVariable *list = file.find({fmt::format("elem_ss{}", set + 1)});
    if (list == nullptr)
      continue;
    const std::vector<double> elements = file.read(*list);
    const std::vector<double> sides = file.read(file.get(fmt::format("side_ss{}", set + 1)));
    for (std::size_t k = 0; k < elements.size(); ++k) {
      const std::size_t element = as_whole(elements[k]) - 1;
      if (element >= cell_of_element.size() || k >= sides.size() ||
          !(sides[k] >= 1 && sides[k] <= 4))
        reject("side set {} names an element or a side that there is not", sets[set]);
      if (cell_of_element[element])
        builder.add_face(*cell_of_element[element], opposite[as_whole(sides[k]) - 1], sets[set]);
    }
  }
  return builder.finish("Exodus");
}

TetMesh read_puml(const NetcdfFile &file, bool curved) {
  MeshBuilder builder(curved);
  const std::vector<double> points = file.read(file.get("geometry"));
  if (n_columns(file.get("geometry")) != 3)
    reject("the mesh is not in three dimensions");
  for (std::size_t k = 0; k < points.size() / 3; ++k)
    builder.add_node(k, Vec3(&points[3 * k]));
  const std::size_t width = n_columns(file.get("connect"));
  const std::vector<double> nodes = file.read(file.get("connect"));
  const std::size_t n_cells = nodes.size() / width;
  const auto by_cell = [&](const char *name) {
    const NetcdfVariable *variable = file.find({name});
    return variable != nullptr ? file.read(*variable) : std::vector<double>(n_cells);
  };
  const std::vector<double> groups = by_cell("group");
  const NetcdfVariable *boundary = file.find({"boundary"});
  const std::vector<long long> codes =
      boundary != nullptr ? file.read_integers(*boundary) : std::vector<long long>(n_cells);
  if (groups.size() != n_cells || (codes.size() != n_cells && codes.size() != 4 * n_cells))
    reject("its groups or boundaries are not as many as its cells");
  // The faces have the corners 021, 013, 123 and 032. Their codes may be packed, the first lowest.
  constexpr std::array opposite{3U, 2U, 0U, 1U};
  const std::string format = file.text_attribute(nullptr, "boundary-format");
  if (!find_name(format, {"", "i32", "i64", "i32x4"}))
    reject("its boundary-format '{}' is not known", excerpt(format));
  const bool is_wide = std::any_of(codes.begin(), codes.end(), [](long long code) {
    return code >= 1LL << 32U || code < -(1LL << 31U);
  });
  const unsigned bits = format == "i64" || (format.empty() && is_wide) ? 16 : 8;
  for (std::size_t cell = 0; cell < n_cells; ++cell) {
    builder.add_cell(cell, node_numbers(nodes, width * cell, width), as_integer(groups[cell]));
    const bool is_packed = codes.size() == n_cells;
    const auto packed = static_cast<std::uint64_t>(codes[cell]);
    for (unsigned face = 0; face < 4; ++face)
      builder.add_face(cell, opposite[face],
                       is_packed ? static_cast<int>(packed >> bits * face & ((1U << bits) - 1))
                                 : as_integer(static_cast<double>(codes[4 * cell + face])));
  }
  builder.mesh.face_tags.names = {
      {1, "free surface"}, {3, "fault"}, {5, "absorbing"}, {6, "periodic"}};
  if (file.find({"geometry_ho", "identify"}) != nullptr)
    builder.mesh.warnings.push_back(
        {"unread-attribute", "The mesh's curved geometry and its periodic vertices are not read: "
                             "its cells are straight, and its sides are not joined."});
  if (!builder.mesh.tagged_faces.empty())
    builder.mesh.notes.emplace_back("SeisSol's codes are only tags here, to which the subsection "
                                    "Boundary gives their conditions. Faults stay welded.");
  return builder.finish("PUML");
}

} // namespace

TetMesh read_netcdf_mesh(const std::filesystem::path &file, bool curved) {
  const NetcdfFile contents(file);
  if (contents.find({"geometry"}) != nullptr)
    return read_puml(contents, curved);
  if (contents.find({"coord", "coordx"}) == nullptr)
    reject("it is neither Exodus nor PUML; its variables are {}", contents.names());
  return read_exodus(contents, curved);
}

} // namespace tetwave::internal
