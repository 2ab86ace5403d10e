#include "formats/meshes/vtk_grid.h"
#include "formats/words.h"

namespace tetwave::internal {

namespace {

/// The likeliest first.
const std::vector<std::string> tag_names{
    "gmsh:physical", "material",  "materialid",      "materialids", "materials",
    "attribute",     "region",    "regionid",        "group",       "tag",
    "tags",          "cell_tags", "medit:ref",       "tetgen:ref",  "netgen:index",
    "cellentityids", "subdomain", "elementblockids", "blockid",     "ref"};

class LegacyParser {
public:
  explicit LegacyParser(std::string_view bytes) : in(bytes, '\0') {}

  VtkGrid parse() {
    in.rest_of_line();
    in.rest_of_line();
    is_binary = fold_name(in.word()) == "binary";
    while (!in.at_end())
      read_section(fold_name(in.word()));
    return std::move(grid);
  }

private:
  std::vector<double> array(double count, std::string_view type_name, bool is_wanted = true) {
    if (find_name(type_name, {"string", "utf8_string"}) && !is_binary && !is_wanted) {
      for (std::size_t k = 0; static_cast<double>(k) <= count && !Words(in).at_end();
           ++k) // one on each line
        in.rest_of_line();
      return {};
    }
    const NumberType type = vtk_number_type(std::string(type_name), true);
    if (count > 1e12)
      in.fail("the file is too short for {:g} numbers", count);
    const auto n = static_cast<std::size_t>(count);
    if (is_binary) {
      in.rest_of_line();
      return type.all_of(in.bytes(n * type.size));
    }
    std::vector<double> values;
    for (std::size_t k = 0; k < n; ++k)
      if (is_wanted)
        values.push_back(in.number());
      else
        in.word();
    return values;
  }

  double count() { return static_cast<double>(in.count()); }

  void read_data(const std::string &name, double n_components, double n, std::string_view type) {
    const bool is_tag = is_of_cells && n_components == 1 && VtkGrid::names_tags(name);
    std::vector<double> values = array(n_components * n, type, is_tag);
    if (is_of_cells)
      grid.cell_data[name] = is_tag ? values : std::vector<double>();
  }

  /// VTK saves scalars of one byte so, and in text divides them by 255.
  void read_colours() {
    const std::string name(in.word());
    const double width = count();
    read_data(name, width, n_items, "unsigned_char");
    if (is_of_cells && !is_binary)
      for (double &value : grid.cell_data[name])
        value = std::round(255 * value);
  }

  void read_cells() {
    const double n_cells = count();
    const double size = count();
    if (Words ahead = in; fold_name(ahead.peek()) == "offsets") { // version 5
      in.word();
      grid.ends = array(n_cells, in.word());
      grid.ends.erase(grid.ends.begin(), grid.ends.begin() + (grid.ends.empty() ? 0 : 1));
      in.word();
      grid.connectivity = array(size, in.word());
      return;
    }
    const std::vector<double> list = array(size, "int");
    for (std::size_t k = 0; k < list.size(); k += 1 + as_whole(list[k])) {
      for (const MeshBuilder::Number node : node_numbers(list, k + 1, as_whole(list[k])))
        grid.connectivity.push_back(static_cast<double>(node));
      grid.ends.push_back(static_cast<double>(grid.connectivity.size()));
    }
  }

  void skip_metadata() {
    in.rest_of_line();
    while (!trim(in.rest_of_line()).empty())
      ;
  }

  void read_section(const std::string &keyword) {
    const std::map<std::string, double> widths{
        {"vectors", 3},   {"normals", 3},   {"tensors", 9},    {"tensors6", 6},
        {"edgeflags", 1}, {"globalids", 1}, {"pedigreeids", 1}};
    if (keyword == "dataset") {
      if (fold_name(in.word()) != "unstructuredgrid")
        in.fail("only an UNSTRUCTURED_GRID is read");
    } else if (keyword == "points") {
      const double n = count();
      grid.points = array(3 * n, in.word());
    } else if (keyword == "cells") {
      read_cells();
    } else if (keyword == "celltypes") {
      grid.types = array(count(), "int");
    } else if (keyword == "celldata" || keyword == "pointdata") {
      is_of_cells = keyword == "celldata";
      n_items = static_cast<double>(in.whole());
    } else if (keyword == "scalars") {
      const std::vector<std::string> words = split_words(in.rest_of_line());
      if (words.size() < 2 || fold_name(in.word()) != "lookuptable")
        in.fail("SCALARS needs a name, a type and a LOOKUP_TABLE");
      in.word();
      read_data(words[0],
                words.size() > 2 ? static_cast<double>(as_whole(parse_number(words[2]))) : 1,
                n_items, words[1]);
    } else if (keyword == "colorscalars") {
      read_colours();
    } else if (keyword == "texturecoordinates") {
      const std::string name(in.word());
      const double width = count();
      read_data(name, width, n_items, in.word());
    } else if (keyword == "field") {
      in.word();
      for (std::size_t n = in.count(); n > 0; --n) {
        const std::string name(in.word());
        if (name == "NULL_ARRAY")
          continue;
        const std::array sizes{count(), count()};
        read_data(name, sizes[0], sizes[1], in.word());
        if (fold_name(in.peek()) == "metadata")
          skip_metadata();
      }
    } else if (widths.count(keyword) > 0) {
      const std::string name(in.word());
      read_data(name, widths.at(keyword), n_items, in.word());
    } else if (keyword == "lookuptable") {
      in.word();
      array(4 * count(), "unsigned_char", false);
    } else if (keyword == "metadata") {
      skip_metadata();
    } else {
      in.fail("'{}' is not a section that is read, or a count above is wrong", excerpt(keyword));
    }
  }

  Words in;
  VtkGrid grid;
  bool is_binary = false;
  bool is_of_cells = false;
  double n_items = 0;
};

} // namespace

NumberType vtk_number_type(const std::string &name, bool is_big_endian) {
  std::string type = fold_name(name);
  type = type.substr(type.rfind("vtktype", 0) == 0 ? 7 : 0);
  const std::size_t prefix = type.rfind("unsigned", 0) == 0 ? 8 : type.rfind('u', 0) == 0 ? 1 : 0;
  const std::map<std::string, std::size_t> sizes{
      {"char", 1},    {"int8", 1},      {"short", 2},  {"int16", 2}, {"int", 4},
      {"int32", 4},   {"vtkidtype", 4}, {"long", 8},   {"int64", 8}, {"float", 4},
      {"float32", 4}, {"double", 8},    {"float64", 8}};
  const auto size = sizes.find(type.substr(prefix));
  if (size == sizes.end())
    reject("arrays of type '{}' are not read", excerpt(name));
  return {size->first[0] == 'f' || size->first[0] == 'd' ? NumberType::real
          : prefix > 0                                   ? NumberType::natural
                                                         : NumberType::whole,
          size->second, is_big_endian};
}

bool VtkGrid::names_tags(const std::string &name) {
  return find_name(name, tag_names).has_value();
}

TetMesh VtkGrid::to_mesh(const std::string &format, bool curved) const {
  MeshBuilder builder(curved);
  std::vector<std::string> names;
  std::pair<std::size_t, std::string> best{tag_names.size(), ""};
  for (const auto &[name, values] : cell_data) {
    names.push_back(excerpt(name));
    if (!values.empty())
      best = std::min(best, {*find_name(name, tag_names), name});
  }
  const std::vector<double> tags =
      best.second.empty() ? std::vector<double>(types.size()) : cell_data.at(best.second);
  if (ends.size() != types.size() || tags.size() != types.size())
    reject("its lists of cells, types and tags differ in length; it may be truncated");
  if (!names.empty())
    builder.mesh.notes.push_back(
        best.second.empty()
            ? fmt::format("None of the cells' arrays ({}) is taken for tags; name one 'material'.",
                          fmt::join(names, ", "))
            : fmt::format("Its tags are those of the array '{}'.", best.second));
  for (std::size_t k = 0; k < points.size() / 3; ++k)
    builder.add_node(k, Vec3(&points[3 * k]));
  for (std::size_t k = 0; k < types.size(); ++k) {
    const std::size_t first = k == 0 ? 0 : as_whole(ends[k - 1]);
    const auto nodes = node_numbers(connectivity, first, as_whole(ends[k]) - first);
    const auto is_among = [&](std::initializer_list<double> codes) {
      return std::count(codes.begin(), codes.end(), types[k]) > 0;
    };
    if (is_among({10, 24, 71}))
      builder.add_cell(k, nodes, as_integer(tags[k]));
    else if (is_among({5, 22, 69}))
      builder.add_face(nodes, as_integer(tags[k]));
    else if (types[k] > 9 && !is_among({21, 23, 28, 68, 70})) // points, lines and polygons
      refuse_cells(fmt::format("cells of VTK's type {}", types[k]));
  }
  return builder.finish(format);
}

TetMesh parse_vtk(std::string_view bytes, bool curved) {
  const bool is_binary = bytes.substr(0, 600).find("\nBINARY") != std::string_view::npos;
  const std::string text = is_binary ? "" : decode_text(bytes);
  return LegacyParser(is_binary ? bytes : text).parse().to_mesh("VTK", curved);
}

} // namespace tetwave::internal
