#include "mesh/gmsh_reader.h"

#include "base/files.h"
#include "mesh/finishing.h"
#include "mesh/gmsh_cursor.h"

#include <numeric>
#include <unordered_map>

namespace tetwave::internal {
namespace {

using Count = std::uint64_t;

struct ElementType {
  int dimension;
  unsigned n_nodes;
};

/// An element's entity and physical groups.
using Origin = std::pair<int, std::vector<int>>;

/// What a file that begins with this word is instead, and the remedy.
std::string other_format(std::string_view first_word) {
  if (first_word.front() == '(')
    return "this looks like ANSYS's format, which meshio writes for .msh by default; give meshio "
           "the format 'gmsh' or 'gmsh22'";
  if (first_word == "$NOD")
    return "this is Gmsh's format 1.0; save the mesh in format 2.2 or 4.1";
  return "this is not a Gmsh mesh (mesh a .geo script with gmsh -3)";
}

class GmshParser {
public:
  GmshParser(std::string_view bytes, bool curved, unsigned dim)
      : in(bytes), curved(curved), dim(static_cast<int>(dim)) {
    mesh.dim = dim;
  }

  TetMesh parse() {
    while (!in.at_end()) {
      const std::string_view heading = in.word();
      if (heading.front() != '$' ||
          (version == 0 && heading != "$MeshFormat" && heading != "$Comments"))
        in.fail("found '{}' instead of {}", excerpt(heading),
                version == 0 ? "$MeshFormat; " + other_format(heading) : "a section");
      in.section = heading.substr(1);
      in.line();
      read_section();
      in.end_section();
    }
    if (mesh.cells.empty())
      reject("there are no {}{}", simplices_name(dim),
             triangles.empty() ? ""
             : dim == 2
                 ? ", only lines; mesh with gmsh -2, and put the surfaces in physical groups too"
                 : ", only a surface mesh; mesh with gmsh -3, and put the volumes in physical "
                   "groups too, or set Dimension = 2");
    if (dim == 2)
      flatten();
    assign_regions();
    finish_reading(mesh, curved ? &edge_nodes : nullptr, has_curved_cells);
    return std::move(mesh);
  }

private:
  /// Takes z = 0 for a z that is only round-off.
  void flatten() {
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      for (const Vec3 &x : mesh.cell(c).vertices)
        if (std::abs(x[2]) > 1e-9 * mesh.cell(c).longest_edge())
          reject("cell {} has a corner at z = {:g}, but in two dimensions the mesh must lie in the "
                 "plane z = 0",
                 mesh.cell_numbers[c], x[2]);
    for (Vec3 &x : mesh.vertices)
      x[2] = 0;
  }

  void read_section() {
    if (in.section == "MeshFormat")
      read_format();
    else if (in.section == "PhysicalNames")
      read_names();
    else if (in.section == "Entities" && version == 4)
      read_entities();
    else if (in.section == "Nodes")
      version == 2 ? read_nodes_2() : read_nodes_4();
    else if (in.section == "Elements")
      version == 2 ? read_elements_2() : read_elements_4();
    else if (in.section == "PartitionedEntities" || in.section == "ParametricNodes")
      in.fail("${} is not supported; save the mesh in format 4.1 without partitions", in.section);
    else
      in.skip_section();
  }

  void read_format() {
    const std::string_view given = in.word();
    if (given != "2" && given != "2.0" && given != "2.1" && given != "2.2" && given != "4.1")
      in.fail("format {} is not supported; save the mesh in format 2.2 or 4.1", excerpt(given));
    version = given.front() - '0';
    const bool binary = in.text_number<int>() != 0;
    if (in.text_number<int>() != 8 && binary)
      in.fail("a binary mesh must have a data size of 8");
    in.line();
    in.binary = binary;
    in.swapped = binary && in.number<std::int32_t>() != 1;
  }

  void read_names() {
    for (auto n = in.text_number<Count>(); n > 0; --n) {
      const int dimension = in.text_number<int>();
      const int tag = in.text_number<int>();
      std::string name = trim(decode_text(in.line()));
      name.erase(std::remove(name.begin(), name.end(), '"'), name.end());
      if (dimension == dim - 1 || dimension == dim)
        (dimension == dim ? mesh.cell_tags : mesh.face_tags).names[tag] = name;
    }
  }

  void read_entities() {
    std::array<Count, 4> counts{};
    for (Count &count : counts)
      count = in.number<Count>();
    for (int dimension = 0; dimension < 4; ++dimension)
      for (Count i = 0; i < counts[dimension]; ++i) {
        std::vector<int> &groups = entity_groups[{dimension, in.number<int>()}];
        in.skip<double>(dimension == 0 ? 3 : 6);
        for (auto n = in.number<Count>(); n > 0; --n)
          groups.push_back(read_group());
        if (dimension > 0)
          in.skip<int>(in.number<Count>());
      }
  }

  /// The sign of a group's tag gives only the orientation.
  int read_group() {
    return std::abs(std::max(in.number<int>(), -std::numeric_limits<int>::max()));
  }

  void read_node(Count tag) {
    Vec3 x;
    for (double &coordinate : x)
      coordinate = in.number<double>();
    if (!(x.norm() < 1e30))
      in.fail("node {} has a coordinate that is not a finite number below 1e30", tag);
    if (!vertex_of_node.emplace(tag, mesh.vertices.size()).second)
      in.fail("node {} is given twice", tag);
    mesh.vertices.push_back(x);
  }

  void read_nodes_2() {
    const auto count = in.text_number<Count>();
    in.line();
    for (Count i = 0; i < count; ++i)
      read_node(in.number<std::uint32_t>());
  }

  void read_nodes_4() {
    const auto n_blocks = in.number<Count>();
    in.skip<Count>(3);
    for (Count block = 0; block < n_blocks; ++block) {
      const int dimension = in.number<int>();
      in.skip<int>(1);
      const bool parametric = in.number<int>() != 0;
      std::vector<Count> tags;
      for (auto n = in.number<Count>(); n > 0; --n)
        tags.push_back(in.number<Count>());
      for (const Count tag : tags) {
        read_node(tag);
        in.skip<double>(parametric ? dimension : 0);
      }
    }
  }

  ElementType element_type(int code) const {
    // Quadrangles count as dimension 0: they are passed over, so that their solids are named.
    static const std::map<int, ElementType> types{
        {15, {0, 1}},  {1, {1, 2}},   {8, {1, 3}},   {26, {1, 4}},  {27, {1, 5}},  {28, {1, 6}},
        {2, {2, 3}},   {9, {2, 6}},   {20, {2, 9}},  {21, {2, 10}}, {22, {2, 12}}, {23, {2, 15}},
        {24, {2, 15}}, {25, {2, 21}}, {3, {0, 4}},   {10, {0, 9}},  {16, {0, 8}},  {4, {3, 4}},
        {11, {3, 10}}, {29, {3, 20}}, {30, {3, 35}}, {31, {3, 56}}};
    static const std::map<int, const char *> refused{
        {5, "hexahedra"}, {12, "hexahedra"}, {17, "hexahedra"}, {6, "prisms"},   {13, "prisms"},
        {18, "prisms"},   {7, "pyramids"},   {14, "pyramids"},  {19, "pyramids"}};
    if (dim == 2 && (code == 3 || code == 10 || code == 16))
      in.fail("the mesh has quadrangles (element type {}); only triangles are supported", code);
    if (const auto known = types.find(code); known != types.end())
      return known->second;
    // The types of higher order: incomplete tetrahedra, triangles, lines and tetrahedra.
    for (const auto &[first, last] :
         {std::pair{32, 33}, {42, 46}, {52, 56}, {62, 66}, {71, 75}, {79, 83}, {137, 137}})
      if (code >= first && code <= last)
        in.fail("the mesh has cells of high order (element type {}): above 5, or incomplete. "
                "Method sets the degree, so mesh with gmsh -order 1, or -order 2 for Mesh/Curved",
                code);
    in.fail("the mesh has {} (element type {}); only tetrahedra are supported",
            refused.count(code) > 0 ? refused.at(code) : "other elements", code);
  }

  template <typename NodeTag>
  void read_element(Count number, const ElementType &type, const Origin &origin) {
    if (type.dimension > dim)
      in.fail("the mesh has tetrahedra, but the problem is in two dimensions");
    if (type.dimension < dim - 1) {
      in.skip<NodeTag>(type.n_nodes);
      return;
    }
    const auto read_vertex = [&] {
      const auto node = in.number<NodeTag>();
      const auto found = vertex_of_node.find(node);
      if (found == vertex_of_node.end())
        in.fail("element {} uses node {}, which is not defined", number, node);
      return found->second;
    };
    VertexList corners{};
    for (int k = 0; k <= type.dimension; ++k)
      corners[k] = read_vertex();
    std::fill(corners.begin() + type.dimension, corners.end(), corners[type.dimension]);
    const bool has_middles = type.n_nodes > mesh.dim + 1;
    const bool bends = curved && type.dimension == dim && has_middles;
    if (bends && type.n_nodes != (dim == 3 ? 10 : 6))
      in.fail("cell {} has {} nodes, but Mesh/Curved follows only cells of {}; mesh with gmsh "
              "-order 2",
              number, type.n_nodes, dim == 3 ? "ten" : "six");
    std::array<std::uint32_t, 6> middles{};
    constexpr std::array order_of_gmsh{0, 1, 2, 3, 5, 4};
    for (unsigned k = 0; bends && k < type.n_nodes - mesh.dim - 1; ++k)
      middles[order_of_gmsh[k]] = read_vertex();
    if (!bends)
      in.skip<NodeTag>(type.n_nodes - type.dimension - 1);
    auto &known = origins[type.dimension == dim ? 1 : 0];
    const std::uint32_t index = known.try_emplace(origin, known.size()).first->second;
    if (type.dimension < dim) {
      triangles.emplace_back(dim == 3 ? Triangle{corners[0], corners[1], corners[2]}
                                      : edge_as_face(corners[0], corners[1]),
                             index);
      return;
    }
    if (mesh.cells.size() == max_cells)
      in.fail("there are more cells than the limit of {}", max_cells);
    has_curved_cells = has_curved_cells || has_middles;
    mesh.cells.push_back(corners);
    mesh.cell_numbers.push_back(number);
    mesh.cell_regions.push_back(index);
    if (bends)
      edge_nodes.add(mesh, middles);
  }

  void read_elements_2() {
    auto left = in.text_number<Count>();
    in.line();
    int code = 0;
    std::uint32_t n_tags = 0;
    for (std::uint32_t left_in_block = 0; left > 0; --left, --left_in_block) {
      while (in.binary && left_in_block == 0) {
        code = in.number<int>();
        left_in_block = in.number<std::uint32_t>();
        n_tags = in.number<std::uint32_t>();
      }
      const auto number = in.number<std::uint32_t>();
      if (!in.binary) {
        code = in.number<int>();
        n_tags = in.number<std::uint32_t>();
      }
      const int group = n_tags > 0 ? read_group() : 0;
      const int entity = n_tags > 1 ? in.number<int>() : 0;
      in.skip<int>(std::max(n_tags, 2U) - 2);
      read_element<std::uint32_t>(number, element_type(code),
                                  {entity, group == 0 ? std::vector<int>{} : std::vector{group}});
    }
  }

  void read_elements_4() {
    const auto n_blocks = in.number<Count>();
    in.skip<Count>(3);
    for (Count block = 0; block < n_blocks; ++block) {
      const int dimension = in.number<int>();
      const int entity = in.number<int>();
      const ElementType type = element_type(in.number<int>());
      const Origin origin{entity, entity_groups[{dimension, entity}]};
      for (auto n = in.number<Count>(); n > 0; --n)
        read_element<Count>(in.number<Count>(), type, origin);
    }
  }

  static std::vector<std::uint32_t> regions_of(const std::map<Origin, std::uint32_t> &known,
                                               Tags &tags) {
    const bool has_groups = std::any_of(
        known.begin(), known.end(), [](const auto &entry) { return !entry.first.second.empty(); });
    tags.groups_are_lost = !has_groups && !known.empty() && !tags.names.empty();
    if (!has_groups)
      tags.names.clear(); // they name groups, not entities
    std::vector<std::uint32_t> regions(known.size());
    for (const auto &[origin, index] : known)
      regions[index] = tags.region_of(has_groups ? origin.second : std::vector{origin.first});
    return regions;
  }

  void assign_regions() {
    const std::vector<std::uint32_t> of_cells = regions_of(origins[1], mesh.cell_tags);
    for (std::uint32_t &region : mesh.cell_regions)
      region = of_cells[region];
    const std::vector<std::uint32_t> of_faces = regions_of(origins[0], mesh.face_tags);
    for (const auto &[triangle, origin] : triangles)
      tag_face(mesh, triangle, of_faces[origin]);
  }

  GmshCursor in;
  bool curved;
  int dim;
  EdgeNodes edge_nodes;
  int version = 0;
  TetMesh mesh; // until assign_regions(), its cell regions are indices of origins
  std::unordered_map<Count, std::uint32_t> vertex_of_node;
  std::map<std::pair<int, int>, std::vector<int>> entity_groups;
  std::array<std::map<Origin, std::uint32_t>, 2> origins; // of faces and of cells
  std::vector<std::pair<Triangle, std::uint32_t>> triangles;
  bool has_curved_cells = false;
};

} // namespace

TetMesh parse_gmsh(std::string_view bytes, bool curved, unsigned dim) {
  // An ASCII mesh that an editor saved with a byte-order mark, in UTF-16, or with old Mac line
  // ends.
  const std::string_view start = bytes.substr(0, 12);
  if (!bytes.empty() && (start[0] != '$' || start.find('\0') != std::string_view::npos ||
                         bytes.substr(0, 200).find('\n') == std::string_view::npos))
    return GmshParser(decode_text(bytes), curved, dim).parse();
  return GmshParser(bytes, curved, dim).parse();
}

TetMesh read_gmsh(const std::filesystem::path &file, bool curved, unsigned dim) {
  const std::string bytes = read_bytes(file, max_mesh_bytes);
  return in_context(file.string(), [&] { return parse_gmsh(bytes, curved, dim); });
}

} // namespace tetwave::internal
