// The formats that are plain lists of numbers: Medit, Netgen and TetGen.

#include "formats/meshes/mesh_builder.h"
#include "formats/words.h"

namespace tetwave::internal {

namespace {

using Nodes = std::vector<MeshBuilder::Number>;

Nodes read_nodes(Words &in, std::size_t count) {
  Nodes nodes(count);
  for (MeshBuilder::Number &node : nodes)
    node = in.whole();
  return nodes;
}

/// `places` says where each edge of MeshBuilder's order is in the file's.
Nodes reordered(Nodes nodes, const std::array<unsigned, 6> &places) {
  const Nodes given = nodes;
  for (unsigned edge = 0; edge < 6 && nodes.size() == 10; ++edge)
    nodes[4 + edge] = given[4 + places[edge]];
  return nodes;
}

bool is_number(std::string_view word) {
  return !word.empty() && std::string_view("0123456789+-.").find(word[0]) != std::string_view::npos;
}

/// Kept until the nodes are known, which may come last.
struct Elements {
  void add_to(MeshBuilder &builder) const {
    for (std::size_t k = 0; k < cells.size(); ++k)
      builder.add_cell(k + 1, cells[k].first, cells[k].second);
    for (const auto &[nodes, tag] : faces)
      builder.add_face(nodes, tag);
  }

  std::vector<std::pair<Nodes, int>> cells;
  std::vector<std::pair<Nodes, int>> faces;
};

Vec3 point_of(const Words &in, const std::vector<double> &row, std::size_t first) {
  if (row.size() < first + 3)
    in.fail("a node needs three coordinates");
  return Vec3(&row[first]);
}

} // namespace

TetMesh parse_medit(const std::string &text, bool curved) {
  const std::map<std::string, unsigned> simplices{
      {"triangles", 3}, {"trianglesp2", 6}, {"tetrahedra", 4}, {"tetrahedrap2", 10}};
  Words in(text);
  MeshBuilder builder(curved);
  Elements elements;
  while (!in.at_end()) {
    const std::string keyword = fold_name(in.word());
    const auto simplex = simplices.find(keyword);
    if (keyword == "end")
      break;
    if (keyword == "dimension") {
      if (in.whole() != 3)
        in.fail("the mesh is not in three dimensions");
    } else if (keyword == "vertices") {
      for (std::size_t k = 1, n = in.count(); k <= n; ++k) {
        builder.add_node(k, Vec3(std::array{in.number(), in.number(), in.number()}.data()));
        in.number();
      }
    } else if (simplex != simplices.end()) {
      for (std::size_t n = in.count(); n > 0; --n) {
        Nodes nodes = read_nodes(in, simplex->second);
        (simplex->second % 3 == 0 ? elements.faces : elements.cells)
            .emplace_back(nodes, in.integer());
      }
    } else if (is_number(keyword)) {
      in.fail("there are more numbers than the count above says");
    } else {
      for (const char *solid : {"hexahedra", "prisms", "pyramids", "pentahedra", "tetrahedra"})
        if (keyword.rfind(solid, 0) == 0 && in.count() > 0)
          refuse_cells(excerpt(keyword));
      while (is_number(in.peek()))
        in.word();
    }
  }
  elements.add_to(builder);
  return builder.finish("Medit");
}

TetMesh parse_netgen(const std::string &text, bool curved) {
  Words in(text);
  MeshBuilder builder(curved);
  Elements elements;
  while (!in.at_end()) {
    const std::string keyword = fold_name(in.word());
    const bool is_volume = keyword == "volumeelements";
    if (keyword == "endmesh")
      break;
    if (is_volume || keyword.rfind("surfaceelements", 0) == 0) {
      // A cell's row begins with its domain, and a face's with surface, boundary and two domains.
      const std::size_t first = is_volume ? 2 : 5;
      for (std::size_t n = in.count(); n > 0; --n) {
        const std::vector<double> row = in.line_of_numbers();
        if (row.size() < first || row[first - 1] < 3 ||
            row[first - 1] > static_cast<double>(row.size() - first))
          in.fail("an element has fewer nodes than it says");
        const Nodes nodes = node_numbers(row, first, as_whole(row[first - 1]));
        if (is_volume)
          elements.cells.emplace_back(reordered(nodes, {0, 3, 1, 2, 4, 5}), as_integer(row[0]));
        else
          elements.faces.emplace_back(nodes, as_integer(row[1]));
      }
    } else if (keyword == "points") {
      for (std::size_t k = 1, n = in.count(); k <= n; ++k)
        builder.add_node(k, point_of(in, in.line_of_numbers(), 0));
    } else if (keyword == "materials" || keyword == "bcnames") {
      Tags &tags = keyword == "materials" ? builder.mesh.cell_tags : builder.mesh.face_tags;
      for (std::size_t n = in.count(); n > 0; --n) {
        const int tag = in.integer();
        if (const std::string name = trim(in.rest_of_line()); !name.empty() && name != "default")
          tags.names[tag] = name;
      }
    } else {
      in.rest_of_line();
    }
  }
  elements.add_to(builder);
  return builder.finish("Netgen");
}

TetMesh parse_tetgen(const std::string &nodes, const std::string &cells, const std::string &faces,
                     bool curved) {
  MeshBuilder builder(curved);
  const auto for_rows = [](const char *name, const std::string &text, const auto &visit) {
    in_context(name, [&] {
      Words in(text);
      std::vector<double> head = in.line_of_numbers();
      head.resize(4);
      for (std::uint64_t n = as_whole(head[0]); n > 0; --n)
        visit(in, head, in.line_of_numbers());
      if (!in.at_end())
        in.fail("more rows follow than the first one says");
    });
  };
  using Row = std::vector<double>;
  for_rows("the .node file", nodes, [&](const Words &in, const Row &head, const Row &row) {
    if (head[1] != 3)
      in.fail("the mesh is not in three dimensions");
    builder.add_node(as_whole(row[0]), point_of(in, row, 1));
  });
  for_rows("the .ele file", cells, [&](const Words &in, const Row &head, const Row &row) {
    const std::size_t n = as_whole(head[1]);
    if (row.size() != 1 + n + as_whole(head[2]))
      in.fail("the row does not have the columns that the first one says");
    builder.add_cell(as_whole(row[0]), reordered(node_numbers(row, 1, n), {2, 3, 5, 1, 4, 0}),
                     head[2] > 0 ? as_integer(row.back()) : 0); // the region comes last
  });
  if (!faces.empty())
    for_rows("the .face file", faces, [&](const Words &in, const Row &head, const Row &row) {
      // Three edge nodes may come before the marker, and two neighbours after it.
      const std::size_t marker = row.size() >= 8 ? 7 : 4;
      if (head[1] > 0 && row.size() <= marker)
        in.fail("the face has no marker");
      builder.add_face(node_numbers(row, 1, 3), head[1] > 0 ? as_integer(row[marker]) : 0);
    });
  return builder.finish("TetGen");
}

} // namespace tetwave::internal
