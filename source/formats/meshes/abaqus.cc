#include "formats/meshes/mesh_builder.h"
#include "formats/words.h"

#include <set>

namespace tetwave::internal {

namespace {

using Number = MeshBuilder::Number;
using Fields = std::vector<std::string>;

/// By folded name. Tags count the sets in the order in which they come.
struct Sets {
  struct Set {
    std::string name;
    int tag;
    std::set<Number> members = {};
  };

  Set &operator[](const std::string &name) {
    return all
        .try_emplace(key(own_name(name)), Set{own_name(name), static_cast<int>(all.size() + 1)})
        .first->second;
  }

  /// The names of the assembly are apart from the part's, so one that the part has gets a prefix.
  std::string own_name(const std::string &name) const {
    return of_part.count(key(name)) > 0 ? "Assembly." + name : name;
  }

  /// From now on, sets are the assembly's.
  void leave_part() {
    for (const auto &entry : all)
      of_part.insert(entry.first);
  }

  /// A number or a set, which may follow the name of an instance. `is_of_part` is for a list whose
  /// heading names the instance.
  std::set<Number> meant_by(const std::string &field, bool is_of_part = false) const {
    for (const std::string &name :
         {is_of_part ? field : own_name(field), field, field.substr(field.rfind('.') + 1)}) {
      if (const auto found = all.find(key(name)); found != all.end())
        return found->second.members;
      if (const std::optional<double> number = parse_plain_number(name))
        return {as_whole(*number)};
    }
    reject("there is no set '{}'", excerpt(field));
  }

  static std::string key(std::string name) {
    std::transform(name.begin(), name.end(), name.begin(),
                   [](unsigned char c) { return std::tolower(c); });
    return name;
  }

  std::map<std::string, Set> all;
  std::set<std::string> of_part;
};

/// Abaqus makes such sets for its own use.
bool is_internal(const std::string &key) {
  return key[0] == '_' || key.rfind("assembly._", 0) == 0;
}

class AbaqusParser {
public:
  AbaqusParser(bool curved, std::function<std::string(const std::string &)> include)
      : builder(curved), include(std::move(include)) {}

  void parse(const std::string &text) {
    std::size_t number = 0;
    for (std::size_t start = 0; start < text.size();) {
      const auto next_line = [&] {
        const std::size_t end = std::min(text.find('\n', start), text.size());
        return trim(std::string_view(text).substr(start, end - start));
      };
      const auto take_line = [&] {
        std::string line = next_line();
        start = std::min(text.find('\n', start), text.size() - 1) + 1;
        ++number;
        return line;
      };
      std::string line = take_line();
      if (line.empty() || line.rfind("**", 0) == 0)
        continue;
      // A keyword's parameters may go on after a comma.
      while (line[0] == '*' && line.back() == ',' && next_line().rfind('*', 0) != 0 &&
             (next_line().find('=') != std::string::npos ||
              find_name(next_line(), {"generate", "internal", "unsorted"})))
        line += take_line();
      try {
        line[0] == '*' ? begin(line) : take(split_words(line, ","));
      } catch (const InputError &error) {
        reject("line {}: {}", number, error.what());
      }
    }
  }

  TetMesh finish() {
    begin("*end");
    std::unordered_map<Number, std::size_t> cells;
    for (const auto &[number, nodes] : solids) {
      cells[number] = builder.mesh.cells.size();
      builder.add_cell(number, nodes, 0);
    }
    for (const auto &[key, set] : element_sets.all)
      for (const Number element : set.members)
        if (const auto cell = cells.find(element); cell != cells.end() && !is_internal(key)) {
          builder.add_cell_tag(cell->second, set.tag);
          builder.mesh.cell_tags.names[set.tag] = set.name;
        } else if (const auto face = triangles.find(element); face != triangles.end()) {
          builder.add_face(face->second, face_tag(set.name));
        }
    // S1 has the corners 123, S2 142, S3 243 and S4 341.
    constexpr std::array opposite{3U, 2U, 0U, 1U};
    for (const auto &[name, element, side] : sides)
      if (const auto cell = cells.find(element); cell != cells.end() && side >= 0)
        builder.add_face(cell->second, opposite[side], face_tag(name));
      else if (const auto face = triangles.find(element); face != triangles.end())
        builder.add_face(face->second, face_tag(name));
    add_free_faces(cells);
    add_node_sets();
    for (const Sets *sets : {&element_sets, &node_sets})
      for (const auto &[key, set] : sets->all)
        if (key.rfind("assembly.", 0) == 0 && sets->of_part.count(key.substr(9)) > 0 &&
            !is_internal(key))
          builder.mesh.notes.push_back(fmt::format(
              "The part and the assembly both have a set '{}'; the assembly's is named '{}'.",
              set.name.substr(9), set.name));
    return builder.finish("Abaqus");
  }

private:
  int face_tag(const std::string &name) {
    const int tag = surfaces[name].tag;
    builder.mesh.face_tags.names.emplace(tag, name);
    return tag;
  }

  /// A surface that names solids but no side of them has their faces on the mesh's boundary.
  void add_free_faces(const std::unordered_map<Number, std::size_t> &cells) {
    std::map<Triangle, unsigned> counts;
    for (const auto &[name, element, side] : sides)
      if (const auto cell = cells.find(element); cell != cells.end() && side < 0) {
        const std::size_t n_uncounted = counts.empty() ? 4 * cells.size() : 0;
        for (std::size_t k = 0; k < n_uncounted; ++k)
          ++counts[builder.mesh.face(k / 4, k % 4)];
        for (unsigned face = 0; face < 4; ++face)
          if (counts[builder.mesh.face(cell->second, face)] == 1)
            builder.add_face(cell->second, vertex_opposite(face), face_tag(name));
      }
  }

  /// A set of nodes tags the faces whose corners are in it, unless it has a whole cell.
  void add_node_sets() {
    for (const auto &[key, set] : node_sets.all) {
      if (is_internal(key) || surfaces.all.count(key) > 0)
        continue;
      std::vector<bool> is_in(builder.mesh.vertices.size());
      for (const Number node : set.members)
        is_in[builder.vertex(node)] = true;
      std::vector<std::pair<std::size_t, unsigned>> faces;
      bool is_volume = false;
      for (std::size_t cell = 0; cell < builder.mesh.cells.size() && !is_volume; ++cell) {
        const VertexList &corners = builder.mesh.cells[cell];
        const auto is_out = [&](std::uint32_t corner) { return !is_in[corner]; };
        const auto n_out = std::count_if(corners.begin(), corners.end(), is_out);
        is_volume = n_out == 0;
        if (n_out == 1)
          faces.emplace_back(cell, std::find_if(corners.begin(), corners.end(), is_out) -
                                       corners.begin());
      }
      for (std::size_t k = 0; k < faces.size() && !is_volume; ++k)
        builder.add_face(faces[k].first, faces[k].second, face_tag(set.name));
    }
  }

  std::string option(const std::string &name) const {
    const auto found = options.find(name);
    return found == options.end() ? "" : found->second;
  }

  void begin(const std::string &line) {
    if (!element.empty())
      reject("element {} has too few nodes", element[0]);
    const Fields fields = split(line, ",");
    std::map<std::string, std::string> given;
    for (std::size_t k = 1; k < fields.size(); ++k) {
      const std::size_t equals = fields[k].find('=');
      std::string value = equals == std::string::npos ? "" : trim(fields[k].substr(equals + 1));
      value.erase(std::remove(value.begin(), value.end(), '"'), value.end());
      given[fold_name(fields[k].substr(0, equals))] = value;
    }
    if (fold_name(fields[0]) != "*include") {
      keyword = fold_name(fields[0]).substr(1);
      options = given;
      check_keyword();
    }
    if (!given["input"].empty()) {
      if (++n_includes > 100)
        reject("it includes more than 100 files, or itself");
      in_context(excerpt(given["input"]), [&] { parse(include(given["input"])); });
    }
  }

  void check_keyword() {
    if ((keyword == "part" && ++n_parts > 1) || (keyword == "instance" && ++n_instances > 1))
      reject("an assembly of several parts is not read; write it flat, without parts");
    for (const char *name : {"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy"})
      if (keyword == name)
        reject("*{} is not read; list all nodes and elements", name);
    if (keyword == "node" && !find_name(option("system"), {"", "r"}))
      reject("only Cartesian nodes are read");
    if ((keyword == "elset" || keyword == "nset") && option(keyword).empty())
      reject("the set has no name");
    if (keyword == "endinstance") {
      element_sets.leave_part();
      node_sets.leave_part();
    }
    if (keyword == "surface" && !(option("combine") + option("crop")).empty())
      reject("a surface that is combined or cropped is not read; list its faces");
    if (find_name(keyword, {"tie", "mpc", "equation", "embedded element", "contact pair"}) &&
        builder.mesh.warnings.empty())
      builder.mesh.warnings.push_back(
          {"unread-attribute",
           fmt::format(
               "The mesh has *{}, which is not read: cells are joined only where they share nodes.",
               keyword)});
    if (keyword == "nset" && !option("elset").empty())
      for (const Number own : element_sets.meant_by(option("elset"), options.count("instance") > 0))
        for (const auto *list : {&solids, &triangles})
          if (const auto found = list->find(own); found != list->end())
            node_sets[option("nset")].members.insert(found->second.begin(), found->second.end());
    if (keyword != "element")
      return;
    const std::string type = fold_name(option("type"));
    const auto is = [&](const char *part) { return type.find(part) != std::string::npos; };
    const bool is_solid =
        is("c3d") || is("coh3d") || is("cin3d") || is("gk3d") || type.rfind("sc", 0) == 0;
    const bool is_shell =
        find_name(type, {"s3", "s3r", "s3rs", "stri3", "s6", "stri65", "r3d3", "m3d3", "m3d6",
                         "sfm3d3", "sfm3d6", "ds3", "cps3", "cps6", "cpe3", "cpe6"})
            .has_value();
    n_nodes = is("c3d10") ? 10 : is("c3d4") ? 4 : !is_shell ? 0 : is("6") ? 6 : 3;
    if (is_solid && n_nodes == 0)
      refuse_cells("elements of type " + excerpt(option("type")));
  }

  void take(const Fields &fields) {
    const auto number = [&](std::size_t k) {
      const std::optional<double> value =
          k < fields.size() ? parse_plain_number(fields[k]) : std::nullopt;
      if (!value)
        reject("field {} is missing, or not a number", k + 1);
      return *value;
    };
    if (fields.empty())
      return;
    if (keyword == "node") {
      if (fields.size() != 4 && fields.size() != 7) // the last three would be a normal
        reject("a node needs its number and three coordinates");
      builder.add_node(as_whole(number(0)), {number(1), number(2), number(3)});
      if (!option("nset").empty())
        node_sets[option("nset")].members.insert(as_whole(number(0)));
    } else if (keyword == "element" && n_nodes > 0) {
      for (std::size_t k = 0; k < fields.size(); ++k)
        element.push_back(as_whole(number(k)));
      if (element.size() > n_nodes)
        end_element();
    } else if (keyword == "elset" || keyword == "nset") {
      Sets &sets = keyword == "nset" ? node_sets : element_sets;
      std::set<Number> &members = sets[option(keyword)].members;
      if (options.count("generate") > 0)
        generate(as_whole(number(0)), as_whole(number(1)),
                 fields.size() > 2 ? as_whole(number(2)) : 1, members);
      else
        for (const std::string &field : fields)
          members.merge(sets.meant_by(field, options.count("instance") > 0));
    } else if (keyword == "surface" && find_name(option("type"), {"", "element"})) {
      const auto side =
          fields.size() > 1 ? find_name(fields[1], {"s1", "s2", "s3", "s4"}) : std::nullopt;
      for (const Number own : element_sets.meant_by(fields[0]))
        sides.emplace_back(option("name"), own, side ? static_cast<int>(*side) : -1);
    } else if (keyword == "instance" || keyword == "system") {
      for (std::size_t k = 0; k < fields.size(); ++k)
        if (number(k) != 0)
          reject("a part that is moved or turned is not read; write the model flat, without parts");
    }
  }

  void generate(Number first, Number last, Number step, std::set<Number> &members) const {
    const std::size_t known = builder.mesh.vertices.size() + solids.size() + triangles.size();
    if (step == 0 || last < first || (last - first) / step > 10 * known + 1000)
      reject("the range from {} to {} is empty, or far longer than the mesh", first, last);
    for (Number member = first; member <= last; member += step)
      members.insert(member);
  }

  void end_element() {
    if (element.size() != n_nodes + 1)
      reject("element {} has {} nodes, but its type has {}", element[0], element.size() - 1,
             n_nodes);
    auto &list = n_nodes % 3 == 0 ? triangles : solids;
    if (!list.try_emplace(element[0], element.begin() + 1, element.end()).second)
      reject("element {} is given twice", element[0]);
    if (!option("elset").empty())
      element_sets[option("elset")].members.insert(element[0]);
    element.clear();
  }

  MeshBuilder builder;
  std::function<std::string(const std::string &)> include;
  std::string keyword;
  std::map<std::string, std::string> options;
  /// The nodes of the present type of element; 0 for one that is passed over.
  std::size_t n_nodes = 0;
  /// Its number and its nodes so far.
  std::vector<Number> element;
  std::map<Number, std::vector<Number>> solids;
  std::map<Number, std::vector<Number>> triangles;
  Sets element_sets;
  Sets node_sets;
  Sets surfaces;
  std::vector<std::tuple<std::string, Number, int>> sides;
  unsigned n_parts = 0;
  unsigned n_instances = 0;
  unsigned n_includes = 0;
};

} // namespace

TetMesh parse_abaqus(const std::string &text, bool curved,
                     const std::function<std::string(const std::string &)> &include) {
  AbaqusParser parser(curved, include);
  parser.parse(text);
  return parser.finish();
}

} // namespace tetwave::internal
